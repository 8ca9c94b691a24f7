/** Recognises a declaration that binds something from another module, however it is written. */
import type ts from 'typescript'
import type { Compiler } from '../typescript.js'
import { inner, isAccess, keyOf, rootName } from './expressions.js'
import { declarationOf, type Source } from './source.js'

export const WHOLE_MODULE = Symbol('whole module')

export interface Import {
  readonly declaration: ts.NamedDeclaration
  readonly specifier: ts.StringLiteralLike
  readonly imported: string | typeof WHOLE_MODULE
}

/** The helpers that tsc, Babel and esbuild wrap a `require` in. */
export const INTEROP = /^_*(importStar|importDefault|interopRequire(Wildcard|Default)|toESM)\d*$/

export function importOf(ts: Compiler, declaration: ts.NamedDeclaration | undefined): Import | undefined {
  if (!declaration) return undefined
  const found = (specifier: ts.Node | undefined, imported: Import['imported'] | undefined): Import | undefined =>
    specifier && imported !== undefined && ts.isStringLiteralLike(specifier)
      ? { declaration, specifier, imported }
      : undefined
  const statement = ts.findAncestor(declaration, ts.isImportDeclaration)
  if (ts.isImportClause(declaration)) return found(statement?.moduleSpecifier, 'default')
  if (ts.isNamespaceImport(declaration)) return found(statement?.moduleSpecifier, WHOLE_MODULE)
  if (ts.isImportSpecifier(declaration))
    return found(statement?.moduleSpecifier, (declaration.propertyName ?? declaration.name).text)
  if (ts.isImportEqualsDeclaration(declaration) && ts.isExternalModuleReference(declaration.moduleReference)) {
    return found(declaration.moduleReference.expression, WHOLE_MODULE)
  }
  if (
    ts.isBindingElement(declaration) &&
    ts.isObjectBindingPattern(declaration.parent) &&
    !declaration.dotDotDotToken
  ) {
    const key = declaration.propertyName ?? declaration.name
    const owner = declaration.parent.parent
    const specifier =
      ts.isVariableDeclaration(owner) && owner.initializer ? loadedModule(ts, owner.initializer) : undefined
    return found(specifier, ts.isIdentifier(key) || ts.isStringLiteral(key) ? key.text : undefined)
  }
  if (!ts.isVariableDeclaration(declaration) || !declaration.initializer) return undefined
  const value = inner(ts, declaration.initializer)
  return isAccess(ts, value)
    ? found(loadedModule(ts, value.expression), keyOf(ts, value))
    : found(loadedModule(ts, value), WHOLE_MODULE)
}

/** The import that an expression is nothing but the name of. */
export function importNamedBy(source: Source, expression: ts.Expression): Import | undefined {
  const name = inner(source.ts, expression)
  return source.ts.isIdentifier(name) ? importOf(source.ts, declarationOf(source, name)) : undefined
}

/** The import in `const { send } = Mailer`. */
export function destructuredImport(source: Source, declaration: ts.NamedDeclaration): Import | undefined {
  const { ts } = source
  const owner =
    ts.isBindingElement(declaration) && ts.isObjectBindingPattern(declaration.parent)
      ? declaration.parent.parent
      : undefined
  const root =
    owner && ts.isVariableDeclaration(owner) && owner.initializer ? rootName(ts, owner.initializer) : undefined
  return root && importNamedBy(source, root)
}

/** The import that `require('x')` or `await import('x')` is in itself. */
export function importByExpression(ts: Compiler, expression: ts.Expression): Import | undefined {
  const specifier = loadedModule(ts, expression)
  if (!specifier || !ts.isStringLiteralLike(specifier)) return undefined
  return { declaration: expression as ts.Node as ts.NamedDeclaration, specifier, imported: WHOLE_MODULE }
}

/** The string names a module to load. */
export function isSpecifier(ts: Compiler, node: ts.Node): boolean {
  const { parent } = node
  if (ts.isImportDeclaration(parent) || ts.isExportDeclaration(parent) || ts.isExternalModuleReference(parent))
    return true
  if (!ts.isCallExpression(parent) || parent.arguments[0] !== node) return false
  const callee = parent.expression
  return callee.kind === ts.SyntaxKind.ImportKeyword || (ts.isIdentifier(callee) && callee.text === 'require')
}

/** The specifier in `require('x')` or `await import('x')`. */
function loadedModule(ts: Compiler, expression: ts.Expression): ts.Expression | undefined {
  const node = inner(ts, expression)
  if (ts.isAwaitExpression(node)) {
    const call = inner(ts, node.expression)
    return ts.isCallExpression(call) && call.expression.kind === ts.SyntaxKind.ImportKeyword
      ? call.arguments[0]
      : undefined
  }
  if (!ts.isCallExpression(node) || !node.arguments[0]) return undefined
  const callee = ts.isPropertyAccessExpression(node.expression) ? node.expression.name : node.expression
  if (!ts.isIdentifier(callee)) return undefined
  if (callee.text === 'require') return node.arguments[0]
  return INTEROP.test(callee.text) ? loadedModule(ts, node.arguments[0]) : undefined
}
