/**
 * Calls, written one after another into flat arrays and made into objects only when someone looks. Most calls are never
 * looked at, and a few objects kept for each would make the garbage collector the main cost of a call.
 */
import { shared } from '../base/store.js'
import type { Use } from '../objects/identity.js'
import { snapshot } from './snapshot.js'

export type Outcome = 'returned' | 'threw'

/** What successive calls tend to have in common. */
interface Origin extends Use {
  readonly at: string
  readonly label: string | undefined
}

export interface CallRecord extends Origin {
  /** Unique in the process. */
  readonly id: number
  readonly args: unknown[]
  /** Pairs of original and copy, flattened. An object that was too large to copy is paired with itself. */
  readonly copies: unknown[]
  /** Unset while the call is running. */
  outcome: Outcome | undefined
  result: unknown
}

export interface Log {
  /** For each call: the fields below, its arguments, then its copies. */
  readonly pages: unknown[][]
  lastOrigin: Origin | undefined
  /** Members copied from the latest call's arguments. */
  lastCopied: number
  /** The calls that have been looked at, by position, and where the next one starts. */
  readonly read: Map<number, CallRecord>
  readUpTo: number
}

const [ORIGIN, ID, OUTCOME, RESULT, ARITY, END, ARGS] = [0, 1, 2, 3, 4, 5, 6] as const

/** No call starts past this many cells of a page. One great array would be copied, to fresh memory, as it grew. */
const PAGE = 1024

const ids = shared('call ids', () => ({ next: 0 }))

export const nextCallId = (): number => ids.next++

export const createLog = (): Log => ({
  pages: [[]],
  lastOrigin: undefined,
  lastCopied: 0,
  read: new Map(),
  readUpTo: 0,
})

/** Returns the call's position. `budget` is how many members may be copied. */
export function append(log: Log, access: Use, id: number, args: unknown[], budget: number): number {
  const { pages } = log
  const cells = pages[pages.length - 1] as unknown[]
  const start = cells.length
  const position = (pages.length - 1) * PAGE + start
  cells.push(originOf(log, access), id, undefined, undefined, args.length, 0)
  log.lastCopied = snapshot(args, cells, budget)
  cells[start + END] = cells.length
  if (cells.length >= PAGE) pages.push([])
  return position
}

function originOf(log: Log, { holder, key, value, inModule, auto, replaces, site }: Use): Origin {
  const last = log.lastOrigin
  const isSame =
    last !== undefined && last.value === value && last.holder === holder && last.key === key && last.at === site.at
  if (
    isSame &&
    last.label === site.label &&
    last.inModule === inModule &&
    last.auto === auto &&
    last.replaces === replaces
  )
    return last
  return (log.lastOrigin = { holder, key, value, inModule, auto, replaces, site, at: site.at, label: site.label })
}

export function finish(log: Log, position: number, outcome: Outcome, result: unknown): void {
  const cells = log.pages[Math.floor(position / PAGE)] as unknown[]
  cells[(position % PAGE) + OUTCOME] = outcome
  cells[(position % PAGE) + RESULT] = result
  if (position < log.readUpTo) Object.assign(log.read.get(position) ?? {}, { outcome, result })
}

export function dropCalls(log: Log, shouldDrop: (call: CallRecord) => boolean): void {
  for (const [position, call] of readCalls(log)) if (shouldDrop(call)) log.read.delete(position)
}

/** Every call, oldest first, by position. */
export function readCalls(log: Log): ReadonlyMap<number, CallRecord> {
  const { pages, read } = log
  for (;;) {
    const position = log.readUpTo
    const [cells, start] = [pages[Math.floor(position / PAGE)] as unknown[], position % PAGE]
    if (start === cells.length) return read
    const [copiesStart, end] = [start + ARGS + (cells[start + ARITY] as number), cells[start + END] as number]
    log.readUpTo = position - start + Math.min(end, PAGE)
    read.set(position, {
      ...(cells[start + ORIGIN] as Origin),
      id: cells[start + ID] as number,
      args: cells.slice(start + ARGS, copiesStart),
      copies: cells.slice(copiesStart, end),
      outcome: cells[start + OUTCOME] as Outcome | undefined,
      result: cells[start + RESULT],
    })
  }
}
