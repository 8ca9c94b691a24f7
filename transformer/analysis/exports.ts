/** What a file exports, for `expose` and for naming same-file calls. */
import type ts from 'typescript'
import { inner } from './expressions.js'
import { importOf } from './imports.js'
import { declarationOf, hasModifier, topLevel, usesOf, type Source } from './source.js'

export interface Exports {
  /** The names under which each of the file's own top-level values is exported; none if it is private. */
  readonly names: Map<ts.NamedDeclaration, string[]>
  /** The modules whose exports it passes on. */
  readonly reexported: string[]
}

export function findExports(source: Source): Exports {
  const { ts, file } = source
  const names = new Map<ts.NamedDeclaration, string[]>()
  const reexported = file.statements.flatMap((statement) => {
    const specifier = ts.isExportDeclaration(statement) && !statement.isTypeOnly ? statement.moduleSpecifier : undefined
    return specifier && ts.isStringLiteral(specifier) ? [specifier.text] : []
  })
  for (const declaration of topLevel(source)) {
    const exportedAs = exportedNames(source, declaration)
    const binding = importOf(ts, declaration)
    if (binding && exportedAs.length > 0) reexported.push(binding.specifier.text)
    // A const enum or a namespace of types may leave no value behind.
    const mayBeErased =
      ts.isEnumDeclaration(declaration) ||
      ts.isModuleDeclaration(declaration) ||
      ts.isImportEqualsDeclaration(declaration)
    if (!binding && !mayBeErased) names.set(declaration, exportedAs)
  }
  return { names, reexported }
}

export function exportedNames(source: Source, declaration: ts.NamedDeclaration): string[] {
  const { ts } = source
  const statement = ts.findAncestor(declaration, (node) => node.parent === source.file) ?? declaration
  const own = hasModifier(ts, statement, ts.SyntaxKind.DefaultKeyword)
    ? 'default'
    : (declaration.name as ts.Identifier).text
  return [
    ...(hasModifier(ts, statement, ts.SyntaxKind.ExportKeyword) ? [own] : []),
    ...usesOf(source, declaration).flatMap((use) => exportedBy(source, use) ?? []),
  ]
}

function exportedBy({ ts }: Source, { parent }: ts.Identifier): string | undefined {
  if (ts.isExportSpecifier(parent)) return parent.name.text
  if (ts.isExportAssignment(parent)) return parent.isExportEquals ? undefined : 'default'
  const assignedTo = (node: ts.Node) =>
    ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken ? node.left.getText() : ''
  if (ts.isShorthandPropertyAssignment(parent) || ts.isPropertyAssignment(parent)) {
    return assignedTo(parent.parent.parent) === 'module.exports' && ts.isIdentifier(parent.name)
      ? parent.name.text
      : undefined
  }
  return /^(?:module\.)?exports\.([^.]+)$/.exec(assignedTo(parent))?.[1]
}

/** `export default` of something that has no top-level name. */
export function findUnnamedDefault(
  source: Source,
): ts.Expression | ts.FunctionDeclaration | ts.ClassDeclaration | undefined {
  const { ts } = source
  for (const statement of source.file.statements) {
    if (ts.isExportAssignment(statement) && !statement.isExportEquals) {
      const value = inner(ts, statement.expression)
      const isNamed = ts.isIdentifier(value) && (value === statement.expression || !declarationOf(source, value))
      return isNamed ? undefined : statement.expression
    }
    const isDeclaration = (ts.isFunctionDeclaration(statement) && statement.body) || ts.isClassDeclaration(statement)
    if (isDeclaration && !(statement as ts.FunctionDeclaration).name) return statement
  }
  return undefined
}
