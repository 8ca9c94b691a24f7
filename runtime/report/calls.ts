/** The parts of a failure message: what was expected, and a table of what happened. */
import { cut, escapeControls, plural } from '../base/text.js'
import { callsOf, type CallRecord } from '../history/history.js'
import type { Filter } from '../match/filter.js'
import { examine } from '../match/originals.js'
import { recordedCalls, type Query } from '../match/query.js'
import { nameOf } from '../misses/tell.js'
import { dim, green, red, yellow } from './colour.js'
import { diff, looksEqual } from './diff.js'
import { formatArgs } from './format.js'

const MAX_ROWS = 10
/** The nearest call is looked for among this many. */
const MAX_CANDIDATES = 200

const NO_CALLS_HINT =
  'Only marked call sites are seen. Check that the call goes through mockable() or `auto`, and that it runs within this test.'

export interface Row {
  readonly number: number
  readonly call: CallRecord
  readonly note: string
}

/** `Mailer.send("ada@example.com", _)` */
export function describeQuery(query: Query): string {
  const { scope, target, key, filter } = query
  const sibling =
    recordedCalls(query).find(({ site }) => site.label) ?? callsOf(scope).find(({ holder }) => holder === target)
  const name = nameOf(sibling?.site.label, key)
  if (filter.args) return `${name}(${formatArgs(filter.args)})`
  return filter.arity === undefined ? name : `${name} with ${plural(filter.arity, 'argument')}`
}

/** `0 of 2 calls matched.`, the calls, and a diff of the nearest. */
export function describeCalls({ filter }: Query, calls: CallRecord[], matching: CallRecord[]): string {
  if (calls.length === 0) return `it was never called.\n${dim(NO_CALLS_HINT)}`
  const isFiltered = filter.arity !== undefined
  const summary = isFiltered
    ? `${matching.length} of ${plural(calls.length, 'call')} matched.`
    : `it was called ${plural(calls.length, 'time')}.`
  const matched = new Set(matching)
  const nearest = findNearest(
    filter,
    calls.slice(0, MAX_CANDIDATES).filter((call) => !matched.has(call)),
  )
  const wanted = new Set([
    ...(nearest ? [nearest] : []),
    ...matching.slice(0, MAX_ROWS / 2),
    ...calls.slice(0, MAX_ROWS),
  ])
  const shown = new Set([...wanted].slice(0, MAX_ROWS))
  const rows = calls.flatMap((call, index) => {
    if (!shown.has(call)) return []
    return [
      {
        number: index + 1,
        call,
        note: matched.has(call) ? green(isFiltered ? 'matches' : '') : yellow(whyNot(filter, call)),
      },
    ]
  })
  const difference =
    nearest && matching.length === 0 ? describeDifference(filter, nearest, calls.indexOf(nearest) + 1) : []
  return [summary, ...table(rows, calls.length), ...difference].join('\n')
}

export function table(rows: Row[], total: number, withLabels = false): string[] {
  const cells = rows.map(({ number, call, note }) => ({
    call: `${number}. ${nameOf(withLabels ? call.site.label : undefined, call.key)}(${formatArgs(call.args)})`,
    at: escapeControls(call.site.at),
    note,
  }))
  const callWidth = Math.min(70, Math.max(...cells.map(({ call }) => call.length)))
  const atWidth = Math.max(...cells.map(({ at }) => at.length))
  const lines = cells.map(
    ({ call, at, note }) =>
      `  ${call.padEnd(callWidth)}   ${dim(note ? at.padEnd(atWidth) : at)}${note && `   ${note}`}`,
  )
  return total > rows.length ? [...lines, dim(`  …and ${total - rows.length} more`)] : lines
}

function differingArgs({ args = [] }: Filter, call: CallRecord): number[] {
  examine(call)
  return args.flatMap((pattern, index) =>
    index < call.args.length && !looksEqual(pattern, call.args[index]) ? [index] : [],
  )
}

function whyNot(filter: Filter, call: CallRecord): string {
  if (filter.arity !== call.args.length) return `${plural(call.args.length, 'argument')}, expected ${filter.arity}`
  const positions = differingArgs(filter, call).map((index) => index + 1)
  return positions.length === 1
    ? `argument ${positions[0]} differs`
    : `arguments ${cut(positions.join(', '), 40)} differ`
}

function findNearest(filter: Filter, calls: CallRecord[]): CallRecord | undefined {
  const candidates = filter.args ? calls.filter((call) => call.args.length === filter.arity) : []
  const distances = candidates.map((call) => differingArgs(filter, call).length)
  return candidates[distances.indexOf(Math.min(...distances))]
}

function describeDifference(filter: Filter, call: CallRecord, number: number): string[] {
  return differingArgs(filter, call)
    .slice(0, 2)
    .flatMap((index) => [
      '',
      `Call ${number}, argument ${index + 1}: ${green('- expected')} ${red('+ actual')}`,
      ...diff(filter.args?.[index], call.args[index]).map((line) => `  ${line}`),
    ])
}
