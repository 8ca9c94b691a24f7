/** Finds what this package has left in built JavaScript. */
import type ts from 'typescript'
import { MARKER_MODULE, STORE_KEY } from '../../runtime/protocol.js'
import { walk } from '../analysis/tree.js'
import { positionOf, type Position } from '../problems.js'
import { loadCompiler, parse } from '../typescript.js'

export interface Trace extends Position {
  /** What is imported. Absent where our code is bundled in. */
  readonly specifier?: string
}

/** A minifier renames everything but strings: an import's specifier, and the key that every part of the package holds. */
export function findTraces(path: string, text: string): Trace[] {
  if (!text.includes(MARKER_MODULE)) return []
  const compiler = loadCompiler()
  const traces: Trace[] = []
  walk(compiler, parse(compiler, path, text), (node) => {
    if (!compiler.isStringLiteralLike(node)) return true
    const { parent } = node
    const isSpecifier =
      compiler.isImportDeclaration(parent) ||
      compiler.isExportDeclaration(parent) ||
      (compiler.isCallExpression(parent) && isLoader(parent, node.text))
    const isOurs = node.text === MARKER_MODULE || node.text.startsWith(`${MARKER_MODULE}/`)
    if (node.text.includes(STORE_KEY)) traces.push(positionOf(node))
    else if (isSpecifier && isOurs) traces.push({ ...positionOf(node), specifier: node.text })
    return false
  })
  return traces
}

/** Bundlers rename `require`, so any plain function that is given only the name counts; a method such as `log` does not. */
function isLoader(call: ts.CallExpression, specifier: string): boolean {
  const compiler = loadCompiler()
  return (
    specifier !== MARKER_MODULE ||
    !compiler.isPropertyAccessExpression(call.expression) ||
    call.expression.name.text === 'require'
  )
}
