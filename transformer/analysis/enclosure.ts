/** Which piece of a file can declare the variables that a site needs. */
import type ts from 'typescript'
import type { Compiler } from '../typescript.js'
import { outer, rootName } from './expressions.js'

/**
 * The file, a function's or static block's body, or an expression that runs outside any body: the initial value of a
 * field or a parameter. Svelte needs a rune to be the whole value of a field, so there it is the rune's argument.
 */
export type Enclosure = ts.SourceFile | ts.Block | ts.Expression

export function enclosureOf(ts: Compiler, node: ts.Node): Enclosure {
  for (let child = node; ; child = child.parent) {
    if (ts.isSourceFile(child)) return child
    const parent = child.parent as ts.Node & { body?: ts.Node; initializer?: ts.Node }
    const isBody = parent.body === child && (ts.isFunctionLike(parent) || ts.isClassStaticBlockDeclaration(parent))
    const isInitial = parent.initializer === child && (ts.isPropertyDeclaration(parent) || isInParameter(ts, parent))
    if (
      isBody ||
      isInitial ||
      isRuneArgument(ts, child) ||
      (ts.isComputedPropertyName(parent) && isInParameter(ts, parent.parent))
    )
      return child as Enclosure
  }
}

function isRuneArgument(ts: Compiler, node: ts.Node): boolean {
  const call = node.parent
  if (!ts.isCallExpression(call) || call.arguments[0] !== node || ts.isSpreadElement(node)) return false
  return (
    /^\$(state|derived)$/.test(rootName(ts, call.expression)?.text ?? '') &&
    ts.isPropertyDeclaration(outer(ts, call).parent)
  )
}

function isInParameter(ts: Compiler, node: ts.Node): boolean {
  return ts.isParameter(ts.isBindingElement(node) ? ts.walkUpBindingElementsAndPatterns(node) : node)
}
