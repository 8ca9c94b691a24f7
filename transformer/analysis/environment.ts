/** The uses of `process.env` and `import.meta.env` that an ordinary site would get wrong. */
import type ts from 'typescript'
import { inner, isAccess, keyOf, outer, type Access } from './expressions.js'
import { importNamedBy, type Import } from './imports.js'
import { declarationOf, type Source } from './source.js'

const isImportMeta = ({ ts }: Source, node: ts.Node): boolean =>
  ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword

export const isMetaEnv = (source: Source, node: ts.Node): node is Access =>
  isAccess(source.ts, node) &&
  isImportMeta(source, inner(source.ts, node.expression)) &&
  keyOf(source.ts, node) === 'env'

/** `process` or `import.meta`. */
function hasEnv(source: Source, expression: ts.Expression): boolean {
  const node = inner(source.ts, expression)
  if (isImportMeta(source, node)) return true
  if (source.ts.isPropertyAccessExpression(node)) return /^global(This)?\.process$/.test(node.getText())
  if (!source.ts.isIdentifier(node) || node.text !== 'process') return false
  return !declarationOf(source, node) || importFromProcess(source, node) !== undefined
}

function importFromProcess(source: Source, name: ts.Identifier): Import | undefined {
  const binding = importNamedBy(source, name)
  return binding && /^(node:)?process$/.test(binding.specifier.text) ? binding : undefined
}

function isEnvironment(source: Source, expression: ts.Expression): boolean {
  const node = inner(source.ts, expression)
  return isAccess(source.ts, node) && keyOf(source.ts, node) === 'env' && hasEnv(source, node.expression)
}

/** `const env = process.env`, or `const { env } = process`: most often taken as a module loads, and read long after. */
export function holdsEnvironment(source: Source, declaration: ts.Node): boolean {
  const { ts } = source
  const variable = ts.isBindingElement(declaration) ? declaration.parent.parent : declaration
  if (!ts.isVariableDeclaration(variable) || !variable.initializer || !(variable.parent.flags & ts.NodeFlags.Const))
    return false
  if (ts.isBindingElement(declaration)) {
    const isEnv = (declaration.propertyName ?? declaration.name).getText() === 'env' && !declaration.dotDotDotToken
    return isEnv && hasEnv(source, variable.initializer)
  }
  return ts.isIdentifier(variable.name) && isEnvironment(source, variable.initializer)
}

/** The expression only gives such a constant its value. Each use of the constant is a site instead. */
export const namesEnvironment = (source: Source, expression: ts.Expression): boolean =>
  holdsEnvironment(source, outer(source.ts, expression).parent)

/** The environment goes to a structured clone, alone or in a literal. The engine cannot clone a proxy. */
export function isClonedEnvironment(source: Source, expression: ts.Expression): boolean {
  const { ts } = source
  let user = outer(ts, expression).parent
  while (
    ts.isPropertyAssignment(user) ||
    ts.isShorthandPropertyAssignment(user) ||
    ts.isObjectLiteralExpression(user) ||
    ts.isArrayLiteralExpression(user)
  )
    user = user.parent
  if (!ts.isCallExpression(user) || !/\b(structuredClone|postMessage)$/.test(user.expression.getText())) return false
  if (!ts.isIdentifier(expression)) return isEnvironment(source, expression)
  const declaration = declarationOf(source, expression)
  if (!declaration) return false
  return holdsEnvironment(source, declaration) || importFromProcess(source, expression)?.imported === 'env'
}
