/** The statements by which an auto-marked file hands the runtime its sites and its bindings, without adding an export. */
import type ts from 'typescript'
import { findUnnamedDefault, type Exports } from '../analysis/exports.js'
import { inner } from '../analysis/expressions.js'
import type { Source } from '../analysis/source.js'
import { endOfHeader } from '../analysis/tree.js'
import { code, copy, insertAt, list, literal, object, runtime, statement, wrap, type Code, type Plan } from './plan.js'
import type { SiteTable } from './site-table.js'

export function planFileRecord(
  source: Source,
  { names, reexported }: Exports,
  table: SiteTable,
  { path, autoPaths }: { path: string; autoPaths: string[] },
): void {
  const { ts, file } = source
  const { plan, opener } = table
  const exported: [string, Code][] = []
  const unexported: [string, Code][] = []
  const literals: string[] = []
  for (const [declaration, exportedAs] of names) {
    const name = declaration.name as ts.Identifier
    if (exportedAs.length === 0) unexported.push([name.text, copy(name)])
    for (const key of exportedAs) exported.push([key, copy(name)])
    if (isWrittenOut(source, declaration)) literals.push(exportedAs[0] ?? name.text)
  }
  const hasUnnamedDefault = planUnnamedDefault(source, plan, path)
  if (exported.length === 0 && !hasUnnamedDefault && table.rows.length === 0) return
  const strings = (texts: string[]) => code`[${list(texts.map(literal))}]`
  const record = object([
    ['path', literal(path)],
    ['reexports', literal(reexported.length > 0)],
    ['names', strings([...exported.map(([key]) => key), ...(hasUnnamedDefault ? ['default'] : [])])],
    ['literals', strings(literals)],
    ['autoPaths', strings(autoPaths)],
    ['exported', code`() => (${object(exported)})`],
    ['unexported', code`() => (${object(unexported)})`],
  ])
  const opened = `${plan.runtime}_open`
  const open = runtime(plan, 'open', record, literal(JSON.stringify(table.rows)), code`[${list(table.imports)}]`)
  insertAt(plan, endOfHeader(ts, file), { kind: 'statement', code: table.topLevel() })
  const tail = [code`var ${opened};`, code`function ${opener}() { return ${opened} || (${opened} = ${open}) }`]
  insertAt(plan, file.statements.length, ...tail.map((part) => ({ kind: 'statement' as const, code: statement(part) })))
}

function isWrittenOut({ ts }: Source, declaration: ts.NamedDeclaration): boolean {
  if (!ts.isVariableDeclaration(declaration)) return !ts.isBindingElement(declaration)
  const value = declaration.initializer && inner(ts, declaration.initializer)
  return (
    value !== undefined &&
    (ts.isFunctionLike(value) || ts.isClassExpression(value) || ts.isObjectLiteralExpression(value))
  )
}

/** Returns whether the file has one. */
function planUnnamedDefault(source: Source, plan: Plan, path: string): boolean {
  const { ts, file } = source
  const unnamed = findUnnamedDefault(source)
  const announce = (value: Code, ...rest: Code[]) =>
    runtime(plan, 'exportDefault', literal(path), object([['default', value]]), ...rest)
  if (unnamed && (ts.isFunctionDeclaration(unnamed) || ts.isClassDeclaration(unnamed))) {
    // A declaration is hoisted, so it cannot become an expression. It borrows a name, which the runtime takes back.
    const text = `${plan.runtime}_default`
    plan.name = { node: unnamed, text }
    const announcement = statement(code`${announce({ kind: 'name', text }, literal(true))};`)
    insertAt(plan, file.statements.indexOf(unnamed) + 1, { kind: 'statement', code: announcement })
  } else if (unnamed) {
    wrap(plan, unnamed, announce)
  }
  return unnamed !== undefined
}
