/** Small questions about the shape of an expression. */
import type ts from 'typescript'
import type { Compiler } from '../typescript.js'
import { walk } from './tree.js'

type Wrapper = ts.Expression & { expression: ts.Expression }
export type Access = ts.PropertyAccessExpression | ts.ElementAccessExpression

/** Parentheses and type syntax, which change neither a value nor its `this`. */
function isWrapper(ts: Compiler, node: ts.Node): node is Wrapper {
  return (
    ts.isParenthesizedExpression(node) ||
    ts.isAsExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isTypeAssertionExpression(node) ||
    (ts.isExpressionWithTypeArguments(node) && !ts.isHeritageClause(node.parent))
  )
}

export function inner(ts: Compiler, expression: ts.Expression): ts.Expression {
  while (isWrapper(ts, expression)) expression = expression.expression
  return expression
}

export function outer(ts: Compiler, expression: ts.Expression): ts.Expression {
  while (isWrapper(ts, expression.parent)) expression = expression.parent
  return expression
}

export function isAccess(ts: Compiler, node: ts.Node): node is Access {
  return ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node)
}

/** The access that reads a member of `expression`, if that is how it is used. */
export function accessOn(ts: Compiler, expression: ts.Expression): Access | undefined {
  const wrapped = outer(ts, expression)
  return isAccess(ts, wrapped.parent) && wrapped.parent.expression === wrapped ? wrapped.parent : undefined
}

export function keyOf(ts: Compiler, access: Access): string | undefined {
  if (ts.isPropertyAccessExpression(access)) return access.name.text
  return ts.isStringLiteralLike(access.argumentExpression) ? access.argumentExpression.text : undefined
}

/** The call, `new` or tagged template whose callee `expression` is. */
export function invocationOf(ts: Compiler, expression: ts.Expression) {
  const wrapped = outer(ts, expression)
  const { parent } = wrapped
  if (ts.isTaggedTemplateExpression(parent)) return parent.tag === wrapped ? parent : undefined
  return (ts.isCallExpression(parent) || ts.isNewExpression(parent)) && parent.expression === wrapped
    ? parent
    : undefined
}

/** `(0, x)`, which compilers write around an import that is called, or else `x` itself. */
export function detachedForm(ts: Compiler, expression: ts.Expression): ts.Expression {
  const { parent } = expression
  const isDetached =
    ts.isBinaryExpression(parent) &&
    parent.operatorToken.kind === ts.SyntaxKind.CommaToken &&
    ts.isNumericLiteral(parent.left)
  return isDetached ? parent : expression
}

/** The identifier at the start of `a.b.c`, if the expression is nothing but such names. */
export function rootName(ts: Compiler, expression: ts.Expression): ts.Identifier | undefined {
  let node = inner(ts, expression)
  while (ts.isPropertyAccessExpression(node) && !node.questionDotToken && ts.isIdentifier(node.name))
    node = inner(ts, node.expression)
  return ts.isIdentifier(node) ? node : undefined
}

/** What a chain of member reads starts from, and those reads in order. */
export function splitChain(ts: Compiler, expression: ts.Expression): { start: ts.Expression; accesses: Access[] } {
  const accesses: Access[] = []
  let start = inner(ts, expression)
  for (; isAccess(ts, start); start = inner(ts, start.expression)) accesses.unshift(start)
  return { start, accesses }
}

export type Invocation = ts.CallExpression | ts.NewExpression | ts.TaggedTemplateExpression

export const isInvocation = (ts: Compiler, node: ts.Node): node is Invocation =>
  ts.isCallExpression(node) || ts.isNewExpression(node) || ts.isTaggedTemplateExpression(node)

export const calleeOf = (ts: Compiler, call: Invocation): ts.Expression =>
  ts.isTaggedTemplateExpression(call) ? call.tag : call.expression

export function isWrittenTo(ts: Compiler, expression: ts.Expression): boolean {
  const node = outer(ts, expression)
  const { parent } = node
  const { SyntaxKind } = ts
  if (ts.isBinaryExpression(parent)) {
    const { kind } = parent.operatorToken
    return parent.left === node && kind >= SyntaxKind.FirstAssignment && kind <= SyntaxKind.LastAssignment
  }
  if (ts.isPrefixUnaryExpression(parent) || ts.isPostfixUnaryExpression(parent)) {
    return parent.operator === SyntaxKind.PlusPlusToken || parent.operator === SyntaxKind.MinusMinusToken
  }
  if (ts.isForInStatement(parent) || ts.isForOfStatement(parent)) return parent.initializer === node
  if (ts.isArrayLiteralExpression(parent)) return isWrittenTo(ts, parent)
  if (ts.isSpreadElement(parent)) return ts.isArrayLiteralExpression(parent.parent) && isWrittenTo(ts, parent.parent)
  if (ts.isShorthandPropertyAssignment(parent) && parent.name !== node) return false
  if (ts.isPropertyAssignment(parent) || ts.isShorthandPropertyAssignment(parent) || ts.isSpreadAssignment(parent))
    return isWrittenTo(ts, parent.parent)
  return ts.isDeleteExpression(parent)
}

export function contains(ancestor: ts.Node, node: ts.Node): boolean {
  return ancestor.pos <= node.pos && node.end <= ancestor.end
}

/** An argument has an `await` or a `yield`, so other code may run between the callee and the call. */
export function waitsForArgument(ts: Compiler, call: Invocation): boolean {
  const callee = calleeOf(ts, call)
  let waits = false
  walk(ts, call, (node) => {
    waits ||= ts.isAwaitExpression(node) || ts.isYieldExpression(node)
    return !waits && node !== callee && !ts.isFunctionLike(node)
  })
  return waits
}
