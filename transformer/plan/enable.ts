/** The plan for a test build. */
import type ts from 'typescript'
import { RUNTIME_MODULE, type Site } from '../../runtime/protocol.js'
import { findAliasCalls } from '../analysis/aliases.js'
import { findAutoSites } from '../analysis/auto.js'
import { moduleStyle } from '../analysis/module-style.js'
import { findExports } from '../analysis/exports.js'
import type { Access } from '../analysis/expressions.js'
import { findEarlierMarks, isCompilerHelper } from '../analysis/frameworks.js'
import { importNamedBy } from '../analysis/imports.js'
import type { Marker, Markers } from '../analysis/markers.js'
import { originOf } from '../analysis/origins.js'
import type { Source } from '../analysis/source.js'
import { endOfHeader, isDirective } from '../analysis/tree.js'
import { usageOf, type Usage } from '../analysis/usage.js'
import { positionOf, type Locate } from '../problems.js'
import { planAutoSites } from './auto.js'
import { describeSite, mayBePrimitive } from './describe.js'
import { eraseMarker, targetCode } from './erase.js'
import { planFileRecord } from './file-record.js'
import { AddedImports, type EntryLookups } from './imports.js'
import type { CarriedPackages } from './packages.js'
import { opensNewCallee } from './parentheses.js'
import {
  code,
  copy,
  insertAt,
  keep,
  list,
  literal,
  object,
  parens,
  runtime,
  statement,
  wrap,
  type Code,
  type Plan,
} from './plan.js'
import { removeAll } from './removal.js'
import { SiteTable } from './site-table.js'

/** What the project knows about the file. */
export interface EnabledContext extends EntryLookups {
  /** As messages show it. */
  readonly path: string
  /** For text that another tool has already changed. */
  readonly locate?: Locate
  readonly auto: boolean
  readonly autoPaths: string[]
  /** The nearest package.json has `"type": "module"`. */
  readonly isInModulePackage: () => boolean
  /** `auto` records the calls of imports that no test has mocked or spied on. */
  readonly recordsImports: boolean
  /**
   * Given for what Vue or Svelte made of a component, whose markers were transformed before. `mayBeRefs`: the offsets of
   * the names that stand for their `value` if they hold one of Vue's refs.
   */
  readonly component?: { readonly mayBeRefs: ReadonlySet<number> }
  /** Given when the file is to carry the option. */
  readonly packages?: CarriedPackages | undefined
  /** The dotted names that the host will replace as text. One that ends in `.*` is a prefix. */
  readonly defines: readonly string[]
  /** Given by a host whose compiler inlines the const enums of other files. */
  readonly isConstEnum?: (access: Access) => boolean
}

export function planEnabled(source: Source, found: Markers, plan: Plan, context: EnabledContext): void {
  const { ts, file } = source
  const { definitions, markers, imports } = found
  const style = moduleStyle(source, context.isInModulePackage)
  if (!style) return
  const added = new AddedImports(source, plan, style, context)
  const lineOf = (node: ts.Node) => {
    const position = positionOf(node)
    return (context.locate?.(position) ?? position).line
  }
  const marked = new Set<ts.Node>()
  const mark = (
    node: ts.Expression,
    target: ts.Expression,
    value: Code,
    usage: Usage,
    by?: Code,
    compiled?: boolean,
  ) => {
    const site = {
      at: `${context.path}:${lineOf(node)}`,
      ...describeSite(source, target, usage, compiled),
      origin: originOf(source, target),
    }
    const binding = mayBePrimitive(source, usage) ? importNamedBy(source, target) : undefined
    const rest = [by, added.globalsFor(target), binding && added.moduleOf(binding)]
    const given = rest.slice(0, rest.findLastIndex(Boolean) + 1).map((part) => part ?? literal(undefined))
    const call = runtime(plan, 'mark', value, siteCode(site), ...given)
    plan.replace.set(node, opensNewCallee(ts, node) ? parens(call) : call)
    marked.add(usage.end)
  }

  // A defmock's constant stays to hold its global mock, which is then made once, where its names are in scope.
  for (const { holder, call, by } of definitions) if (holder && by) plan.replace.set(call, keep(by))
  removeAll(source, plan, [...imports, ...definitions.flatMap(({ holder, by }) => (holder && !by ? [holder] : []))])

  for (const marker of markers) {
    const { node, definition, usage } = marker
    if (usage.needsRealObject) eraseMarker(source, marker, plan)
    else mark(node, definition.target, targetCode(marker), usage, byCode(marker), definition.compiled)
  }
  for (const { target, usage } of findAliasCalls(source, markers)) mark(target, target, keep(target), usage)

  const { component } = context
  const earlier = component ? findEarlierMarks(source) : []
  for (const { call } of earlier) marked.add(usageOf(ts, call).end)

  if (context.auto) {
    const exports = findExports(source)
    for (const { holder } of definitions) if (holder) exports.names.delete(holder)
    const table = new SiteTable(source, plan, added, lineOf)
    const { defines, isConstEnum } = context
    const known = { ...found, definitions: [...definitions, ...earlier] }
    const isHelper = component ? isCompilerHelper : undefined
    unwrapRefs(source, plan, context, true)
    const sites = findAutoSites(source, { markers: known, exports, marked, defines, isConstEnum, isHelper })
    planAutoSites(table, sites, context.recordsImports)
    unwrapRefs(source, plan, context, false)
    table.declareVariables()
    planFileRecord(source, exports, table, context)
  }

  if (plan.replace.size + plan.insert.size + earlier.length === 0) return
  // As with the variables of `auto`, a line with no source text keeps it out of coverage.
  const announce = (name: 'loading' | 'loaded') => ({
    kind: 'statement' as const,
    code: statement(code`${runtime(plan, name, literal(context.path))};${context.auto ? '\n' : ''}`),
  })
  insertAt(plan, endOfHeader(ts, file), announce('loading'))
  insertAt(plan, file.statements.length, announce('loaded'))
  // First, so that it is ready even if an import cycle calls into this file before the rest has loaded.
  const first = file.statements.findIndex((statement) => !isDirective(ts, statement))
  plan.insert.set(first, [
    { kind: style, name: plan.runtime, specifier: RUNTIME_MODULE },
    ...(plan.insert.get(first) ?? []),
  ])
}

/** A mock may stand for a ref that is read, so that one is unwrapped after its site; one that starts a call, before. */
function unwrapRefs({ ts, uses }: Source, plan: Plan, context: EnabledContext, called: boolean): void {
  const offsets = context.component?.mayBeRefs
  for (const name of offsets?.size ? [...uses.values()].flat() : []) {
    if (offsets?.has(name.getStart()) && usageOf(ts, name).called === called)
      wrap(plan, name, (value) => code`(((x) => x?.__v_isRef === true ? x.value : x)(${value}))`)
  }
}

function byCode({ definition: { by, holder } }: Marker): Code | undefined {
  return by && (holder ? copy(holder.name as ts.Identifier) : keep(by))
}

function siteCode(site: Site): Code {
  const entries = Object.entries(site) as [string, Site[keyof Site]][]
  const toCode = (value: Site[keyof Site]) =>
    typeof value === 'object' ? code`[${list(value.map(literal))}]` : literal(value)
  return object(
    entries.flatMap(([key, value]) => (value === undefined ? [] : [[key, toCode(value)] as [string, Code]])),
  )
}
