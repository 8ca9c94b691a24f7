/** Which piece of a file can declare the variables that a site needs. */
import type ts from 'typescript'
import type { Compiler } from '../typescript.js'

/**
 * The file, a function's or static block's body, or an expression that runs outside any body: the initial value of a
 * field or a parameter.
 */
export type Enclosure = ts.SourceFile | ts.Block | ts.Expression

export function enclosureOf(ts: Compiler, node: ts.Node): Enclosure {
  for (let child = node; ; child = child.parent) {
    if (ts.isSourceFile(child)) return child
    const parent = child.parent as ts.Node & { body?: ts.Node; initializer?: ts.Node }
    const isBody = parent.body === child && (ts.isFunctionLike(parent) || ts.isClassStaticBlockDeclaration(parent))
    const isInitial = parent.initializer === child && (ts.isPropertyDeclaration(parent) || isInParameter(ts, parent))
    if (isBody || isInitial || (ts.isComputedPropertyName(parent) && isInParameter(ts, parent.parent)))
      return child as Enclosure
  }
}

function isInParameter(ts: Compiler, node: ts.Node): boolean {
  return ts.isParameter(ts.isBindingElement(node) ? ts.walkUpBindingElementsAndPatterns(node) : node)
}
