/** Tells an ES module from CommonJS and from a plain script. */
import type ts from 'typescript'
import { outer } from './expressions.js'
import { importOf } from './imports.js'
import { hasModifier, topLevel, type Source } from './source.js'
import { walk } from './tree.js'

/** How the file can load the runtime. A plain script cannot. */
export function moduleStyle(source: Source, isInModulePackage: () => boolean): 'import' | 'require' | undefined {
  const { ts, file, uses, mentions } = source
  if (hasModuleSyntax(source)) return 'import'
  const names = ['require', 'module', 'exports'].flatMap((name) => uses.get(name) ?? [])
  // A file that asks whether it has these runs either way. As an ES module, it has no `require` for us.
  const adapts = names.some((name) => ts.isTypeOfExpression(outer(ts, name).parent))
  const mayLackRequire =
    adapts && (/\.m[jt]s$/.test(file.fileName) || (!/\.c[jt]s$/.test(file.fileName) && isInModulePackage()))
  const isCommonJs =
    (names.length > 0 && !mayLackRequire) ||
    file.statements.some(ts.isExportAssignment) ||
    topLevel(source).some((declaration) => ts.isImportEqualsDeclaration(declaration) && importOf(ts, declaration))
  return isCommonJs ? 'require' : mentions.length > 0 ? 'import' : undefined
}

/** An import, an export, or an `await` at the top level. */
function hasModuleSyntax({ ts, file }: Source): boolean {
  const isImportOrExport = (statement: ts.Statement) =>
    ts.isImportDeclaration(statement) ||
    ts.isExportDeclaration(statement) ||
    (ts.isExportAssignment(statement)
      ? !statement.isExportEquals
      : hasModifier(ts, statement, ts.SyntaxKind.ExportKeyword))
  let found = file.statements.some(isImportOrExport)
  if (found || !file.text.includes('await')) return found
  walk(ts, file, (node) => {
    found ||= ts.isAwaitExpression(node) || node.kind === ts.SyntaxKind.AwaitKeyword
    return !found && !ts.isFunctionLike(node)
  })
  return found
}
