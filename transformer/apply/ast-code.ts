/** Builds the plan's generated code as nodes. */
import type ts from 'typescript'
import { inner, type Access } from '../analysis/expressions.js'
import type { Code, Insertion, Plan } from '../plan/plan.js'
import type { Compiler } from '../typescript.js'
import { fillSnippet } from './ast-snippet.js'

export interface Builder {
  readonly ts: Compiler
  readonly context: ts.TransformationContext
  readonly plan: Plan
}

type Keep = (node: ts.Expression) => ts.Expression

/** `position` is the node being replaced. */
export function buildNode(builder: Builder, code: Code, position?: ts.Node, keep: Keep = (node) => node): ts.Node {
  const { ts, plan } = builder
  const { factory } = ts
  const build = (part: Code) => buildNode(builder, part, position, keep) as ts.Expression
  switch (code.kind) {
    case 'keep':
      return keep(code.node)
    case 'copy':
      return copyName(ts, code.node, position)
    case 'member':
      return buildMember(ts, factory.createIdentifier(code.of), code.node, keep)
    case 'name':
      return buildName(ts, plan, code.text)
    case 'literal':
      return buildLiteral(ts, code.value)
    case 'snippet':
      return fillSnippet(ts, builder.context, code.pieces, code.isStatement ?? false, code.parts.map(build))
    case 'property':
      return factory.createPropertyAssignment(code.name.text, build(code.value))
    case 'braces':
      return factory.createJsxExpression(undefined, build(code.inner))
    case 'parens':
      return factory.createParenthesizedExpression(build(code.inner))
    case 'detached':
      return factory.createParenthesizedExpression(
        factory.createComma(factory.createNumericLiteral(0), build(code.inner)),
      )
  }
}

export function buildStatement(builder: Builder, insertion: Insertion): ts.Statement {
  const { ts } = builder
  const { factory } = ts
  if (insertion.kind === 'statement') return buildNode(builder, insertion.code) as ts.Statement
  const name = factory.createIdentifier(insertion.name)
  const specifier = factory.createStringLiteral(insertion.specifier)
  if (insertion.kind === 'import') {
    return factory.createImportDeclaration(
      undefined,
      factory.createImportClause(false, undefined, factory.createNamespaceImport(name)),
      specifier,
    )
  }
  const call = factory.createCallExpression(factory.createIdentifier('require'), undefined, [specifier])
  const declaration = factory.createVariableDeclaration(name, undefined, undefined, call)
  return factory.createVariableStatement(
    undefined,
    factory.createVariableDeclarationList([declaration], ts.NodeFlags.Const),
  )
}

/** CommonJS output exports an unnamed function under the compiler's own name for it, so that is the one to give it. */
export function buildName({ factory }: Compiler, plan: Plan, text: string): ts.Identifier {
  return text === plan.name?.text ? factory.getGeneratedNameForNode(plan.name.node) : factory.createIdentifier(text)
}

function buildMember(ts: Compiler, object: ts.Expression, access: Access, keep: Keep): ts.Expression {
  const { factory } = ts
  const { questionDotToken } = access
  if (ts.isPropertyAccessExpression(access)) {
    return questionDotToken
      ? factory.createPropertyAccessChain(object, questionDotToken, access.name)
      : factory.createPropertyAccessExpression(object, access.name)
  }
  const key = keep(access.argumentExpression)
  return questionDotToken
    ? factory.createElementAccessChain(object, questionDotToken, key)
    : factory.createElementAccessExpression(object, key)
}

function buildLiteral({ factory }: Compiler, value: string | number | boolean | undefined): ts.Expression {
  if (typeof value === 'string') return factory.createStringLiteral(value)
  if (typeof value === 'number') return factory.createNumericLiteral(value)
  return value === undefined ? factory.createVoidZero() : value ? factory.createTrue() : factory.createFalse()
}

/** The link to the parsed identifier is what lets CommonJS output turn `send` into `mailer_1.send`. */
function copyName(ts: Compiler, expression: ts.Expression, position: ts.Node | undefined): ts.Expression {
  const node = inner(ts, expression)
  if (ts.isPropertyAccessExpression(node))
    return ts.factory.createPropertyAccessExpression(copyName(ts, node.expression, undefined), node.name.text)
  return ts.setTextRange(ts.setOriginalNode(ts.factory.createIdentifier((node as ts.Identifier).text), node), position)
}
