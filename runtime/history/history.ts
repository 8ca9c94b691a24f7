/** Records calls, within limits. What could not be recorded is remembered, so that no assertion passes wrongly. */
import { perScope, type Scope } from '../scope/scope.js'
import { settingsOf } from '../scope/settings.js'
import type { Member } from '../target/meant.js'
import { isObject } from '../target/members.js'
import { append, createLog, finish, readCalls, type CallRecord, type Log, type Outcome, type Reached } from './log.js'

/** Why a call is missing from the history. */
export type Gap = 'same-file' | 'hot' | 'limit'

export interface History {
  readonly log: Log
  /** Calls that count towards `maxCalls`. */
  counted: number
  /** Values copied from arguments so far. */
  copied: number
  /** By function; and by holder and name, since a getter may make a new function each time. */
  gaps: WeakMap<object, Gap> | undefined
  memberGaps: WeakMap<object, Map<PropertyKey | undefined, Gap>> | undefined
  /** What auto-marked calls that nobody watches have cost, in calls and copied values: by function, and in all. */
  autoCosts: WeakMap<object, number> | undefined
  autoCost: number
  waiters: Set<(call: CallRecord | undefined) => void> | undefined
}

/** A test may copy this many times `maxCopied` in all. */
const COPIES_PER_SCOPE = 100
/** Unwatched auto-marked calls may cost this many times `maxCalls` in all, and a tenth of `maxCalls` per function. */
const AUTO_COST_PER_SCOPE = 10

export const histories = perScope('history', (): History => ({
  log: createLog(),
  counted: 0,
  copied: 0,
  gaps: undefined,
  memberGaps: undefined,
  autoCosts: undefined,
  autoCost: 0,
  waiters: undefined,
}))

/** The scope's calls, oldest first. */
export function callsOf(scope: Scope): CallRecord[] {
  const history = histories.peek(scope)
  return history ? [...readCalls(history.log).values()] : []
}

const UNRECORDED = -1

/** Returns what `settle` needs to find the call again. */
export function record(scope: Scope, place: Reached, id: number, args: unknown[], isWatched: boolean): number {
  const history = histories.of(scope)
  const { maxCalls, maxCopied } = settingsOf(scope)
  const { value } = place
  // Unwatched auto-marked calls have an allowance of their own, so that a busy library cannot crowd out the rest.
  const unwatched = !isWatched && isObject(value) ? value : undefined
  const spent = unwatched ? (history.autoCosts?.get(unwatched) ?? 0) : 0
  if (
    unwatched
      ? spent >= maxCalls / 10 || history.autoCost >= maxCalls * AUTO_COST_PER_SCOPE
      : history.counted >= maxCalls
  ) {
    noteGap(scope, place, unwatched ? 'hot' : 'limit')
    return UNRECORDED
  }
  const position = append(
    history.log,
    place,
    id,
    args,
    Math.min(maxCopied, maxCopied * COPIES_PER_SCOPE - history.copied),
  )
  const copied = history.log.lastCopied
  if (unwatched) {
    ;(history.autoCosts ??= new WeakMap()).set(unwatched, spent + 1 + copied)
    history.autoCost += 1 + copied
  } else {
    history.counted++
    history.copied += copied
  }
  return position
}

export function settle(scope: Scope, position: number, outcome: Outcome, result: unknown): void {
  const history = histories.peek(scope)
  if (!history) return
  if (position !== UNRECORDED) finish(history.log, position, outcome, result)
  if (history.waiters) for (const notify of history.waiters) notify(readCalls(history.log).get(position))
}

export function noteUnrecorded(scope: Scope, fn: object, gap: Gap): void {
  const gaps = (histories.of(scope).gaps ??= new WeakMap())
  if (!gaps.has(fn)) gaps.set(fn, gap)
}

function noteGap(scope: Scope, { holder, key, value }: Member, gap: Gap): void {
  if (isObject(value)) noteUnrecorded(scope, value, gap)
  if (!holder) return
  const byHolder = (histories.of(scope).memberGaps ??= new WeakMap<object, Map<PropertyKey | undefined, Gap>>())
  byHolder.set(holder, (byHolder.get(holder) ?? new Map<PropertyKey | undefined, Gap>()).set(key, gap))
}
