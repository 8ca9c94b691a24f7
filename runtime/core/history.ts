/** Records calls, within limits. What could not be recorded is remembered, so that no assertion passes wrongly. */
import { append, createLog, finish, readCalls, type CallRecord, type Log, type Outcome } from './log.js'
import type { Place } from './place.js'
import { watchedAs } from './rule.js'
import type { Scope } from './scope.js'
import { isObject, type Member } from './target.js'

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
  /** Functions whose implementation failed, or returned a promise that may. For `validate`. */
  outcomes: { member: Member; promise?: object }[] | undefined
}

/** A test may copy this many times `maxCopied` in all. */
const COPIES_PER_SCOPE = 100
/** Unwatched auto-marked calls may cost this many times `maxCalls` in all, and a tenth of `maxCalls` per function. */
const AUTO_COST_PER_SCOPE = 10

export function historyOf(scope: Scope): History {
  return (scope.history ??= {
    log: createLog(),
    counted: 0,
    copied: 0,
    gaps: undefined,
    memberGaps: undefined,
    autoCosts: undefined,
    autoCost: 0,
    waiters: undefined,
    outcomes: undefined,
  })
}

/** The scope's calls, oldest first. */
export function callsOf({ history }: Scope): CallRecord[] {
  return history ? [...readCalls(history.log).values()] : []
}

const UNRECORDED = -1

/** Returns what `settle` needs to find the call again. */
export function record(scope: Scope, place: Place, id: number, args: unknown[]): number {
  const history = historyOf(scope)
  const { maxCalls, maxCopied } = scope.limits
  const { value, site } = place
  // Unwatched auto-marked calls have an allowance of their own, so that a busy library cannot crowd out the rest.
  const unwatched = site.auto && isObject(value) && watchedAs(scope, value) === undefined ? value : undefined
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

export function settle({ history }: Scope, position: number, outcome: Outcome, result: unknown): void {
  if (!history) return
  if (position !== UNRECORDED) finish(history.log, position, outcome, result)
  if (history.waiters) for (const notify of history.waiters) notify(readCalls(history.log).get(position))
}

export function noteUnrecorded(scope: Scope, fn: object, gap: Gap): void {
  const gaps = (historyOf(scope).gaps ??= new WeakMap())
  if (!gaps.has(fn)) gaps.set(fn, gap)
}

function noteGap(scope: Scope, { holder, key, value }: Member, gap: Gap): void {
  if (isObject(value)) noteUnrecorded(scope, value, gap)
  if (!holder) return
  const byHolder = (historyOf(scope).memberGaps ??= new WeakMap<object, Map<PropertyKey | undefined, Gap>>())
  byHolder.set(holder, (byHolder.get(holder) ?? new Map<PropertyKey | undefined, Gap>()).set(key, gap))
}
