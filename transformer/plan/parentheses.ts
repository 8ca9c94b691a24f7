/** When an expression that takes a marker's place must be in parentheses to keep its meaning. */
import type ts from 'typescript'
import { isAccess } from '../analysis/expressions.js'
import type { Compiler } from '../typescript.js'

export function needsParens(ts: Compiler, target: ts.Expression, position: ts.Expression): boolean {
  const { parent } = position
  const start = leftmost(ts, target)
  const readsAsStatement =
    ts.isObjectLiteralExpression(start) || ts.isFunctionExpression(start) || ts.isClassExpression(start)
  if (takesAnyExpression(ts, position)) return false
  if (readsAsStatement || !ts.isLeftHandSideExpression(target)) return true
  if (ts.isOptionalChain(target))
    return !(ts.isOptionalChain(parent) && 'questionDotToken' in parent && parent.questionDotToken)
  return (
    ts.isNumericLiteral(target) ||
    ts.isExpressionWithTypeArguments(target) ||
    (ts.isNewExpression(target) && !target.arguments)
  )
}

/** May stand after `new` as it is: there is no call in it to take the arguments. */
export function fitsNewCallee(ts: Compiler, target: ts.Expression): boolean {
  if (ts.isNonNullExpression(target) || (isAccess(ts, target) && !target.questionDotToken))
    return fitsNewCallee(ts, target.expression)
  return ts.isIdentifier(target) || target.kind === ts.SyntaxKind.ThisKeyword
}

/** The expression opens the callee of a `new`, as `ns` does in `new ns.Client()`. */
export function opensNewCallee(ts: Compiler, expression: ts.Expression): boolean {
  const { parent } = expression
  if (ts.isNewExpression(parent)) return parent.expression === expression
  if (ts.isTaggedTemplateExpression(parent)) return parent.tag === expression && opensNewCallee(ts, parent)
  return (
    (isAccess(ts, parent) || ts.isNonNullExpression(parent)) &&
    parent.expression === expression &&
    opensNewCallee(ts, parent)
  )
}

function takesAnyExpression(ts: Compiler, position: ts.Expression): boolean {
  const { parent } = position
  if (ts.isCallExpression(parent) || ts.isNewExpression(parent)) return parent.expression !== position
  if (ts.isBinaryExpression(parent))
    return parent.right === position && parent.operatorToken.kind === ts.SyntaxKind.EqualsToken
  return (
    ts.isParenthesizedExpression(parent) ||
    ts.isVariableDeclaration(parent) ||
    ts.isPropertyDeclaration(parent) ||
    ts.isPropertyAssignment(parent) ||
    ts.isParameter(parent) ||
    ts.isArrayLiteralExpression(parent) ||
    ts.isReturnStatement(parent)
  )
}

function leftmost(ts: Compiler, expression: ts.Expression): ts.Expression {
  if (ts.isTaggedTemplateExpression(expression)) return leftmost(ts, expression.tag)
  const continues = isAccess(ts, expression) || ts.isCallExpression(expression) || ts.isNonNullExpression(expression)
  return continues ? leftmost(ts, expression.expression) : expression
}
