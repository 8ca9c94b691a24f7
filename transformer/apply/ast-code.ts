/** Builds the plan's generated code as nodes. */
import type ts from 'typescript'
import { inner } from '../analysis/expressions.js'
import type { Code, Insertion, Plan } from '../plan/plan.js'
import type { Compiler } from '../typescript.js'

/** `position` is the node being replaced. */
export function buildExpression(
  ts: Compiler,
  plan: Plan,
  code: Code,
  position?: ts.Node,
  keep = (node: ts.Expression) => node,
): ts.Expression {
  const { factory } = ts
  const build = (part: Code) => buildExpression(ts, plan, part, position, keep)
  switch (code.kind) {
    case 'keep':
      return keep(code.node)
    case 'copy':
      return copyName(ts, code.node, position)
    case 'name':
      return buildName(ts, plan, code.text)
    case 'literal':
      return buildLiteral(ts, code.value)
    case 'runtime': {
      const callee = factory.createPropertyAccessExpression(factory.createIdentifier(plan.runtime), code.name)
      return factory.createCallExpression(callee, undefined, code.args.map(build))
    }
    case 'object':
      return factory.createObjectLiteralExpression(
        code.entries.map(([key, value]) => {
          const name = /^[a-zA-Z]\w*$/.test(key)
            ? key
            : factory.createComputedPropertyName(factory.createStringLiteral(key))
          return factory.createPropertyAssignment(name, build(value))
        }),
      )
    case 'array':
      return factory.createArrayLiteralExpression(code.items.map(build))
    case 'thunk':
      return factory.createArrowFunction(undefined, undefined, [], undefined, undefined, build(code.body))
    case 'parens':
      return factory.createParenthesizedExpression(build(code.inner))
    case 'detached':
      return factory.createParenthesizedExpression(
        factory.createComma(factory.createNumericLiteral(0), build(code.inner)),
      )
  }
}

export function buildStatement(ts: Compiler, plan: Plan, insertion: Insertion): ts.Statement {
  const { factory } = ts
  if (insertion.kind === 'run') return factory.createExpressionStatement(buildExpression(ts, plan, insertion.code))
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
