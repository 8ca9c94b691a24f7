/** Where a value comes from, by the text alone: for a site's target, and for each of a file's exports. */
import type ts from 'typescript'
import type { Origin, SourceExports } from '../../runtime/protocol.js'
import { exportedNames } from './exports.js'
import { keyOf, splitChain } from './expressions.js'
import { importByExpression, importNamedBy, importOf, type Import } from './imports.js'
import { declarationOf, hasModifier, topLevel, type Source } from './source.js'

const originOfImport = ({ specifier, imported }: Import): Origin =>
  typeof imported === 'string' ? [specifier.text, imported] : [specifier.text]

/** For an import, or a chain of its members. */
export function importedOrigin(source: Source, expression: ts.Expression): Origin | undefined {
  return followChain(source, expression, (start) => {
    const binding = importNamedBy(source, start) ?? importByExpression(source.ts, start)
    return binding && originOfImport(binding)
  })
}

/** Also for a global, or for an export of this very file. */
export function originOf(source: Source, expression: ts.Expression): Origin | undefined {
  function ownOrGlobal(start: ts.Expression): Origin | undefined {
    if (!source.ts.isIdentifier(start)) return undefined
    const declaration = declarationOf(source, start)
    if (!declaration) return start.text === 'globalThis' ? ['globalThis'] : ['globalThis', start.text]
    const [name] = topLevel(source).includes(declaration) ? exportedNames(source, declaration) : []
    return name === undefined ? undefined : ['', name]
  }
  return importedOrigin(source, expression) ?? followChain(source, expression, ownOrGlobal)
}

function followChain({ ts }: Source, expression: ts.Expression, find: (start: ts.Expression) => Origin | undefined) {
  const { start, accesses } = splitChain(ts, expression)
  const keys = accesses.map((access) => keyOf(ts, access))
  const origin = find(start)
  return origin && keys.every((key) => key !== undefined) ? ([...origin, ...keys] as const) : undefined
}

export function describeExports(source: Source): SourceExports {
  const { ts, file } = source
  const found: SourceExports = { names: [], reexports: [], stars: [], isOpen: !ts.isExternalModule(file) }
  for (const declaration of topLevel(source)) {
    const binding = importOf(ts, declaration)
    const names = exportedNames(source, declaration)
    for (const [index, name] of names.entries()) {
      if (binding) found.reexports.push([name, originOfImport(binding)])
      // One value has one place, as in `export default charge`.
      else if (index > 0) found.reexports.push([name, ['', names[0] as string]])
      else found.names.push(name)
    }
  }
  for (const statement of file.statements) {
    if (ts.isExportAssignment(statement) && statement.isExportEquals) found.isOpen = true
    else if (ts.isExportAssignment(statement) || hasModifier(ts, statement, ts.SyntaxKind.DefaultKeyword))
      found.names.push('default')
    if (!ts.isExportDeclaration(statement) || statement.isTypeOnly || !statement.moduleSpecifier) continue
    const { text } = statement.moduleSpecifier as ts.StringLiteral
    const clause = statement.exportClause
    if (!clause) found.stars.push(text)
    else if (ts.isNamespaceExport(clause)) found.reexports.push([clause.name.text, [text]])
    else {
      for (const { name, propertyName = name, isTypeOnly } of clause.elements)
        if (!isTypeOnly) found.reexports.push([name.text, [text, propertyName.text]])
    }
  }
  return found
}
