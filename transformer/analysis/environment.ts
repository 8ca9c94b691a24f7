/** A constant that holds `process.env`, which is most often taken as a module loads and read long after. */
import type ts from 'typescript'
import { inner, isAccess, keyOf, outer } from './expressions.js'
import { importNamedBy } from './imports.js'
import { declarationOf, type Source } from './source.js'

function isProcess(source: Source, expression: ts.Expression): boolean {
  const node = inner(source.ts, expression)
  if (!source.ts.isIdentifier(node) || node.text !== 'process') return false
  return !declarationOf(source, node) || /^(node:)?process$/.test(importNamedBy(source, node)?.specifier.text ?? '')
}

/** `const env = process.env`, or `const { env } = process`. */
export function holdsEnvironment(source: Source, declaration: ts.Node): boolean {
  const { ts } = source
  const variable = ts.isBindingElement(declaration) ? declaration.parent.parent : declaration
  if (!ts.isVariableDeclaration(variable) || !variable.initializer || !(variable.parent.flags & ts.NodeFlags.Const))
    return false
  if (ts.isBindingElement(declaration)) {
    const isEnv = (declaration.propertyName ?? declaration.name).getText() === 'env' && !declaration.dotDotDotToken
    return isEnv && isProcess(source, variable.initializer)
  }
  const value = inner(ts, variable.initializer)
  return (
    ts.isIdentifier(variable.name) &&
    isAccess(ts, value) &&
    keyOf(ts, value) === 'env' &&
    isProcess(source, value.expression)
  )
}

/** The expression only gives such a constant its value. Each use of the constant is a site instead. */
export const namesEnvironment = (source: Source, expression: ts.Expression): boolean =>
  holdsEnvironment(source, outer(source.ts, expression).parent)
