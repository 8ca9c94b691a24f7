/** The statement by which an auto-marked file tells `expose` about itself, without adding an export. */
import type ts from 'typescript'
import { findUnnamedDefault, type Exports } from '../analysis/exports.js'
import type { Source } from '../analysis/source.js'
import { isDirective } from '../analysis/tree.js'
import { copy, freshName, insertAt, keep, literal, runtime, type Code, type Plan } from './plan.js'

export function planFileRecord(source: Source, { names, reexported }: Exports, plan: Plan, path: string): void {
  const { ts, file } = source
  const exported: [string, Code][] = []
  const unexported: [string, Code][] = []
  for (const [declaration, exportedAs] of names) {
    const name = declaration.name as ts.Identifier
    if (exportedAs.length === 0) unexported.push([name.text, copy(name)])
    for (const key of exportedAs) exported.push([key, copy(name)])
  }
  const unnamed = findUnnamedDefault(source)
  const announceDefault = (value: Code, ...rest: Code[]) =>
    runtime('exportDefault', literal(path), { kind: 'object', entries: [['default', value]] }, ...rest)
  if (unnamed && (ts.isFunctionDeclaration(unnamed) || ts.isClassDeclaration(unnamed))) {
    // A declaration is hoisted, so it cannot become an expression. It borrows a name, which the runtime takes back.
    const text = freshName(file, '__mockable_default')
    plan.name = { node: unnamed, text }
    const code = announceDefault({ kind: 'name', text }, literal(true))
    insertAt(plan, file.statements.indexOf(unnamed) + 1, { kind: 'run', code })
  } else if (unnamed) {
    plan.replace.set(unnamed, announceDefault(plan.replace.get(unnamed) ?? keep(unnamed)))
  }
  if (exported.length === 0 && !unnamed) return
  const thunk = (entries: [string, Code][]): Code => ({ kind: 'thunk', body: { kind: 'object', entries } })
  const record: [string, Code][] = [
    ['path', literal(path)],
    ['reexports', literal(reexported.length > 0)],
    ['exported', thunk(exported)],
    ['unexported', thunk(unexported)],
  ]
  const isHeader = (statement: ts.Statement) => ts.isImportDeclaration(statement) || isDirective(ts, statement)
  const index = file.statements.findIndex((statement) => !isHeader(statement))
  insertAt(plan, index, { kind: 'run', code: runtime('file', { kind: 'object', entries: record }) })
}
