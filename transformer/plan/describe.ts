/** What a site tells the runtime about the source. */
import type ts from 'typescript'
import type { Site } from '../../runtime/protocol.js'
import { inner, isAccess, keyOf, splitChain } from '../analysis/expressions.js'
import { importNamedBy, WHOLE_MODULE } from '../analysis/imports.js'
import { declarationOf, type Source } from '../analysis/source.js'
import { describePath, type Usage } from '../analysis/usage.js'

export function describeSite(
  source: Source,
  target: ts.Expression,
  { accesses, called }: Usage,
  compiled = false,
): Omit<Site, 'at'> {
  const { ts } = source
  const imported = importNamedBy(source, target)?.imported
  const node = inner(ts, target)
  const ownName = ts.isIdentifier(node)
    ? boundKey(source, node)
    : compiled && isAccess(ts, node)
      ? keyOf(ts, node)
      : undefined
  return {
    label: accesses.length > 0 || !called ? describePath(ts, target, accesses.slice(0, -1)) : undefined,
    name: typeof imported === 'string' ? imported : accesses.length === 0 && !imported ? ownName : undefined,
    depth: accesses.length || undefined,
    call: called || undefined,
    module: imported === WHOLE_MODULE || undefined,
    nested: (called && accesses.length > 0 && isNested(source, target, accesses.length)) || undefined,
  }
}

/** `load` for both `const load = …` and `const { load: get } = …`. */
function boundKey(source: Source, name: ts.Identifier): string {
  const { ts } = source
  const declaration = declarationOf(source, name)
  const key = declaration && ts.isBindingElement(declaration) ? declaration.propertyName : undefined
  return key && ts.isIdentifier(key) ? key.text : name.text
}

/** What holds the last of `depth` members is itself a member, of something other than a module or `this`. */
export function isNested(source: Source, target: ts.Expression, depth: number): boolean {
  const { start, accesses } = splitChain(source.ts, target)
  const isFixed =
    start.kind === source.ts.SyntaxKind.ThisKeyword || importNamedBy(source, start)?.imported === WHOLE_MODULE
  return depth + accesses.length >= (isFixed ? 3 : 2)
}

/** Nothing that the source does with the value shows it to be an object or a function. */
export function mayBePrimitive({ ts }: Source, { accesses, called, end }: Usage): boolean {
  const [first] = accesses
  if (!first) return !called && !ts.isExpressionWithTypeArguments(end.parent)
  const key = keyOf(ts, first)
  return key === undefined || key in String.prototype || key in Number.prototype
}

/** What a callee, a tag or an argument is called: by its module if it is an import, and otherwise by the source. */
export function nameAndLabel(source: Source, expression: ts.Expression): Pick<Site, 'name' | 'label'> {
  const { ts } = source
  const node = inner(ts, expression)
  if (isAccess(ts, node)) {
    const { start, accesses } = splitChain(ts, node.expression)
    return { name: keyOf(ts, node), label: describePath(ts, start, accesses) }
  }
  if (!ts.isIdentifier(node)) return {}
  const imported = importNamedBy(source, node)?.imported
  return { name: typeof imported === 'string' ? imported : boundKey(source, node) }
}
