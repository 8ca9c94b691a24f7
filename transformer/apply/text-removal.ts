/** Takes statements, and parts of declarations, out of source text. */
import type MagicString from 'magic-string'
import type ts from 'typescript'
import type { Plan } from '../plan/plan.js'
import type { Compiler } from '../typescript.js'
import { splitComments } from './comments.js'

export function applyRemovals(ts: Compiler, file: ts.SourceFile, plan: Plan, output: MagicString): void {
  const owners = new Set<ts.Node>()
  for (const node of plan.remove) {
    if (ts.isStatement(node)) removeStatement(ts, file, plan, node, output)
    else owners.add(ts.findAncestor(node, ts.isImportClause) ?? node.parent)
  }
  for (const owner of owners) {
    if (ts.isImportClause(owner)) output.update(owner.getStart(file), owner.end, printClause(ts, file, plan, owner))
    else
      removeFromList(
        file,
        plan,
        ts.isVariableDeclarationList(owner) ? owner.declarations : (owner as ts.BindingPattern).elements,
        output,
      )
  }
}

function removeStatement(
  ts: Compiler,
  file: ts.SourceFile,
  plan: Plan,
  statement: ts.Statement,
  output: MagicString,
): void {
  const { text } = file
  let { start } = splitComments(ts, file, statement)
  let { end } = statement
  const siblings = (statement.parent as Partial<ts.Block>).statements
  const index = siblings?.indexOf(statement) ?? -1
  const next = siblings?.[index + 1]
  // Without a semicolon, the next statement could continue the one before, or become a directive.
  const previous = siblings?.slice(0, index).findLast((sibling) => !plan.remove.has(sibling))
  const opening = next ? text.charAt(next.getStart(file)) : ''
  const couldJoin = previous && text[previous.end - 1] !== ';' && /[([`/+\-<]/.test(opening)
  const filler = !siblings || couldJoin || /['"]/.test(opening) ? ';' : ''
  const lineStart = text.lastIndexOf('\n', start - 1) + 1
  const lineEnd = /[ \t]*\r?\n/y
  lineEnd.lastIndex = end
  if (!filler && /^\uFEFF?[ \t]*$/.test(text.slice(lineStart, start)) && lineEnd.test(text)) {
    if (!plan.insert.has(statement.parent === file ? index : -1)) [start, end] = [lineStart, lineEnd.lastIndex]
  }
  output.update(start, end, filler)
}

function printClause(ts: Compiler, file: ts.SourceFile, plan: Plan, clause: ts.ImportClause): string {
  const { name, namedBindings: named } = clause
  const parts = name && !plan.remove.has(clause) ? [name.getText(file)] : []
  if (named && ts.isNamespaceImport(named) && !plan.remove.has(named)) parts.push(named.getText(file))
  const kept = named && ts.isNamedImports(named) ? named.elements.filter((element) => !plan.remove.has(element)) : []
  if (kept.length > 0) parts.push(`{ ${kept.map((element) => element.getText(file)).join(', ')} }`)
  return ` ${parts.join(', ')} `.slice(
    /\s/.test(file.text.charAt(clause.getStart(file) - 1)) ? 1 : 0,
    /\s/.test(file.text.charAt(clause.end)) ? -1 : undefined,
  )
}

/** Each item goes with the comma after it; those at the end, with the comma before. */
function removeFromList(file: ts.SourceFile, plan: Plan, items: readonly ts.Node[], output: MagicString): void {
  const lastKept = items.findLastIndex((item) => !plan.remove.has(item))
  items.forEach((item, index) => {
    if (!plan.remove.has(item)) return
    if (index < lastKept) output.update(item.getStart(file), (items[index + 1] as ts.Node).getStart(file), '')
    else output.update((items[index - 1] as ts.Node).end, item.end, '')
  })
}
