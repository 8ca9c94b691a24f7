/** Follows each way of importing the marker module to where a marker is named. */
import type ts from 'typescript'
import { problemAt, type Problem } from '../problems.js'
import { accessOn, keyOf, outer } from './expressions.js'
import { importOf, WHOLE_MODULE } from './imports.js'
import { hasModifier, usesOf, type Source } from './source.js'

export type MarkerName = 'mockable' | 'defmock'

export interface MarkerUses {
  readonly uses: { name: MarkerName; node: ts.Expression }[]
  /** The statements and declarations that import the markers. */
  readonly imports: ts.Node[]
  readonly problems: Problem[]
}

const isMarkerName = (name: unknown): name is MarkerName => name === 'mockable' || name === 'defmock'

const REEXPORTED =
  "A marker cannot be re-exported: other files would not know it for one. Import it from 'ts-mockable' in each file."

export function findMarkerUses(source: Source): MarkerUses {
  const { ts } = source
  const found: MarkerUses = { uses: [], imports: [], problems: [] }
  if (source.mentions.length === 0) return found
  const bound = new Set<ts.Node>()
  for (const declarations of source.scopes.values()) {
    for (const declaration of declarations.values()) {
      const binding = importOf(ts, declaration)
      if (!binding || !source.mentions.includes(binding.specifier)) continue
      bound.add(binding.specifier)
      const statement = ts.findAncestor(declaration, ts.isStatement)
      if (statement && hasModifier(ts, statement, ts.SyntaxKind.ExportKeyword))
        found.problems.push(problemAt(declaration, 'markerReexported', REEXPORTED))
      if (!ts.isImportDeclaration(binding.specifier.parent)) found.imports.push(declaration)
      for (const use of usesOf(source, declaration)) addUse(source, found, use, binding.imported)
    }
  }
  for (const mention of source.mentions) {
    if (ts.isImportDeclaration(mention.parent)) found.imports.push(mention.parent)
    else if (!bound.has(mention)) addUnbound(source, found, mention.parent)
  }
  return found
}

function addUse({ ts }: Source, found: MarkerUses, node: ts.Expression, imported: string | typeof WHOLE_MODULE): void {
  if (imported !== WHOLE_MODULE && imported !== 'default' && !isMarkerName(imported)) return
  if (ts.isExportSpecifier(node.parent) || ts.isExportAssignment(node.parent)) {
    found.problems.push(problemAt(node, 'markerReexported', REEXPORTED))
    return
  }
  const access = isMarkerName(imported) ? undefined : accessOn(ts, node)
  const name = access ? keyOf(ts, access) : imported
  if (isMarkerName(name)) found.uses.push({ name, node: access ?? node })
  else
    found.problems.push(
      problemAt(
        node,
        'markerAsValue',
        "The module 'ts-mockable' is used as a value, so its markers cannot be found. Write import { mockable } from 'ts-mockable'.",
      ),
    )
}

/** A mention that binds no name: a re-export, or a `require` or `import()` in the middle of an expression. */
function addUnbound(source: Source, found: MarkerUses, node: ts.Node): void {
  const { ts } = source
  if (ts.isExportDeclaration(node)) {
    const names = node.exportClause && ts.isNamedExports(node.exportClause) ? node.exportClause.elements : undefined
    const hasMarker =
      names?.some((name) => !name.isTypeOnly && isMarkerName((name.propertyName ?? name.name).text)) ?? true
    if (hasMarker) found.problems.push(problemAt(node, 'markerReexported', REEXPORTED))
    return
  }
  if (!ts.isCallExpression(node)) return
  const isRequire = ts.isIdentifier(node.expression) && node.expression.text === 'require'
  if (!isRequire && node.expression.kind !== ts.SyntaxKind.ImportKeyword) return
  const { parent } = outer(ts, node)
  if (ts.isExpressionStatement(parent)) found.imports.push(parent)
  else addUse(source, found, ts.isAwaitExpression(parent) ? parent : node, WHOLE_MODULE)
}
