/** The plan for a test build. */
import type ts from 'typescript'
import { RUNTIME_MODULE, type Site } from '../../runtime/protocol.js'
import { findAliasCalls, findAutoCalls, type ImpliedCall } from '../analysis/calls.js'
import { findExports } from '../analysis/exports.js'
import { inner, isAccess, keyOf } from '../analysis/expressions.js'
import { importNamedBy, importOf, WHOLE_MODULE } from '../analysis/imports.js'
import type { Marker, Markers } from '../analysis/markers.js'
import { declarationOf, hasModifier, topLevel, type Source } from '../analysis/source.js'
import { isDirective } from '../analysis/tree.js'
import { describePath, type Usage } from '../analysis/usage.js'
import { positionOf, type Locate } from '../problems.js'
import { eraseMarker, targetCode } from './erase.js'
import { planFileRecord } from './file-record.js'
import { globalPairs, type PairsFor } from './global-pairs.js'
import { opensNewCallee } from './parentheses.js'
import { copy, keep, literal, parens, runtime, type Code, type Plan } from './plan.js'
import { removeAll } from './removal.js'

/** What the project knows about the file. */
export interface EnabledContext {
  /** As messages show it. */
  readonly path: string
  /** For text that another tool has already changed. */
  readonly locate?: Locate
  readonly auto: boolean
  /** The dotted names that the host will replace as text. One that ends in `.*` is a prefix. */
  readonly defines: readonly string[]
  readonly pairsFor: PairsFor | undefined
}

export function planEnabled(
  source: Source,
  { definitions, markers, imports }: Markers,
  plan: Plan,
  context: EnabledContext,
): void {
  const { ts, file } = source
  const style = moduleStyle(source)
  if (!style) return
  const globalsOf = globalPairs(source, plan, style, context.pairsFor)
  const at = (node: ts.Node) => {
    const position = positionOf(node)
    return `${context.path}:${(context.locate?.(position) ?? position).line}`
  }
  const put = (node: ts.Expression, code: Code) =>
    plan.replace.set(node, opensNewCallee(ts, node) ? parens(code) : code)
  const mark = (node: ts.Expression, target: ts.Expression, code: Code, site: Site, by?: Code) => {
    const globals = globalsOf(target)
    const rest = globals ? [by ?? literal(undefined), globals] : by ? [by] : []
    put(node, runtime('mark', code, siteCode(site), ...rest))
  }
  const markImplied = ({ target, usage }: ImpliedCall, auto?: true) =>
    mark(target, target, keep(target), { at: at(target), ...describeSite(source, target, usage), auto })

  // A defmock's constant stays to hold its global mock, which is then made once, where its names are in scope.
  for (const { holder, call, by } of definitions) if (holder && by) plan.replace.set(call, keep(by))
  removeAll(source, plan, [...imports, ...definitions.flatMap(({ holder, by }) => (holder && !by ? [holder] : []))])

  for (const marker of markers) {
    const { node, definition, usage } = marker
    if (usage.needsRealObject) eraseMarker(source, marker, plan)
    else
      mark(
        node,
        definition.target,
        targetCode(marker),
        { at: at(node), ...describeSite(source, definition.target, usage, definition.compiled) },
        byCode(marker),
      )
  }
  for (const call of findAliasCalls(source, markers)) markImplied(call)

  if (context.auto) {
    const { imported, local } = findAutoCalls(source)
    const exports = findExports(source)
    for (const { holder } of definitions) if (holder) exports.names.delete(holder)
    for (const call of imported) markImplied(call, true)
    for (const callee of local) {
      const names = exports.names.get(declarationOf(source, callee) as ts.NamedDeclaration)
      if (!names || plan.replace.has(callee)) continue
      put(
        callee,
        runtime('local', keep(callee), ...[at(callee), ...(names.length > 0 ? names : [callee.text])].map(literal)),
      )
    }
    planFileRecord(source, exports, plan, context.path)
  }

  if (plan.replace.size + plan.insert.size === 0) return
  // First, so that it is ready even if an import cycle calls into this file before the rest has loaded.
  const first = file.statements.findIndex((statement) => !isDirective(ts, statement))
  plan.insert.set(first, [
    { kind: style, name: plan.runtime, specifier: RUNTIME_MODULE },
    ...(plan.insert.get(first) ?? []),
  ])
}

function byCode({ definition: { by, holder } }: Marker): Code | undefined {
  return by && (holder ? copy(holder.name as ts.Identifier) : keep(by))
}

function describeSite(
  source: Source,
  target: ts.Expression,
  { accesses, called }: Usage,
  compiled = false,
): Omit<Site, 'at'> {
  const { ts } = source
  const imported = importNamedBy(source, target)?.imported
  const node = inner(ts, target)
  const ownName = ts.isIdentifier(node)
    ? boundKey(source, node)
    : compiled && isAccess(ts, node)
      ? keyOf(ts, node)
      : undefined
  return {
    label: accesses.length > 0 || !called ? describePath(ts, target, accesses.slice(0, -1)) : undefined,
    name: typeof imported === 'string' ? imported : accesses.length === 0 && !imported ? ownName : undefined,
    depth: accesses.length || undefined,
    call: called || undefined,
    module: imported === WHOLE_MODULE || undefined,
  }
}

/** `load` for both `const load = …` and `const { load: get } = …`. */
function boundKey(source: Source, name: ts.Identifier): string {
  const { ts } = source
  const declaration = declarationOf(source, name)
  const key = declaration && ts.isBindingElement(declaration) ? declaration.propertyName : undefined
  return key && ts.isIdentifier(key) ? key.text : name.text
}

function siteCode(site: Site): Code {
  const entries = Object.entries(site as unknown as Record<string, string | number | boolean | undefined>)
  return {
    kind: 'object',
    entries: entries.flatMap(([key, value]) => (value === undefined ? [] : [[key, literal(value)] as [string, Code]])),
  }
}

/** How the file can load the runtime. A plain script cannot. */
function moduleStyle(source: Source): 'import' | 'require' | undefined {
  const { ts, file, uses, mentions } = source
  const isEsm = (statement: ts.Statement) =>
    ts.isImportDeclaration(statement) ||
    ts.isExportDeclaration(statement) ||
    (ts.isExportAssignment(statement)
      ? !statement.isExportEquals
      : hasModifier(ts, statement, ts.SyntaxKind.ExportKeyword))
  if (file.statements.some(isEsm)) return 'import'
  const isCommonJs =
    ['require', 'module', 'exports'].some((name) => uses.has(name)) || file.statements.some(ts.isExportAssignment)
  if (
    isCommonJs ||
    topLevel(source).some((declaration) => ts.isImportEqualsDeclaration(declaration) && importOf(ts, declaration))
  )
    return 'require'
  return mentions.length > 0 ? 'import' : undefined
}
