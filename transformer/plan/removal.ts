import type ts from 'typescript'
import { contains } from '../analysis/expressions.js'
import type { Source } from '../analysis/source.js'
import type { Plan } from './plan.js'

/** Plans to remove declarations, and with them each statement that they leave without a value. */
export function removeAll({ ts }: Source, plan: Plan, nodes: ts.Node[]): void {
  const gone = new Set(nodes)
  const absorb = (whole: ts.Node, parts: readonly ts.Node[]) => {
    if (!parts.every((part) => gone.has(part))) return
    for (const part of parts) gone.delete(part)
    gone.add(whole)
  }
  for (const node of gone) {
    if (ts.isBindingElement(node)) absorb(node.parent.parent, node.parent.elements)
    else if (ts.isVariableDeclaration(node) && ts.isVariableDeclarationList(node.parent))
      absorb(node.parent.parent, node.parent.declarations)
    else if (ts.isImportClause(node) || ts.isImportSpecifier(node) || ts.isNamespaceImport(node)) {
      const statement = ts.findAncestor(node, ts.isImportDeclaration) as ts.ImportDeclaration
      const { name, namedBindings: named } = statement.importClause as ts.ImportClause
      const values = !named
        ? []
        : ts.isNamedImports(named)
          ? named.elements.filter((element) => !element.isTypeOnly)
          : [named]
      absorb(statement, [...(name ? [name.parent] : []), ...values])
    }
  }
  const statements = [...gone].filter((node) => ts.isStatement(node))
  for (const node of gone) {
    if (!statements.some((statement) => statement !== node && contains(statement, node))) plan.remove.add(node)
  }
}
