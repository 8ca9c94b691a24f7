/**
 * Outside a production build, a Vue template reads an import through a getter: `$setup.send(to)`. `auto` would take
 * that for a method of some object, and would give the getter's line for it.
 */
import type ts from 'typescript'
import { isWrittenTo } from '../analysis/expressions.js'
import { importOf, WHOLE_MODULE, type Import } from '../analysis/imports.js'
import { indexSource, resolve, type Source } from '../analysis/source.js'
import { walk } from '../analysis/tree.js'
import { usageOf } from '../analysis/usage.js'
import { parse, type Compiler } from '../typescript.js'

/**
 * Parses a compiled component, with `$setup.` blanked where an import is read or starts a call. `mayBeRefs` has the
 * offsets of the names that `$setup` would have unwrapped, had they held a ref.
 */
export function parseCompiled(compiler: Compiler, file: string, code: string, isAuto: boolean) {
  const parsed = parse(compiler, file, code)
  const mayBeRefs = new Set<number>()
  if (!isAuto || !code.includes('$setup.')) return { parsed, mayBeRefs }
  const source = indexSource(compiler, parsed)
  const imports = returnedImports(source)
  let text = ''
  for (const { parent: access } of source.uses.get('$setup') ?? []) {
    if (!compiler.isPropertyAccessExpression(access)) continue
    const binding = imports.get(access.name.text)
    const isModule = binding?.imported === WHOLE_MODULE
    const { called, accesses } = usageOf(compiler, access)
    const isPlainRead = accesses.length === 0 && !isWrittenTo(compiler, access)
    if (!binding || !(isModule || called || isPlainRead)) continue
    const [start, end] = [access.getStart(), access.name.getStart()]
    text += code.slice(text.length, start) + code.slice(start, end).replace(/\S/g, ' ')
    if (!isModule) mayBeRefs.add(end)
  }
  return { parsed: text ? parse(compiler, file, text + code.slice(text.length)) : parsed, mayBeRefs }
}

/** The imports that `setup` gives the template, by name. */
function returnedImports(source: Source): Map<string, Import> {
  const { ts, file } = source
  const imports = new Map<string, Import>()
  walk(ts, file, (node) => {
    const owner = ts.isGetAccessor(node) ? (node.parent.parent as ts.NamedDeclaration) : undefined
    if (owner?.name?.getText() !== '__returned__') return true
    const name = (node as ts.GetAccessorDeclaration).name.getText()
    const binding = importOf(ts, resolve(source, node, name))
    if (binding) imports.set(name, binding)
    return false
  })
  return imports
}
