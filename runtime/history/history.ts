/** Records calls, within limits. What could not be recorded is remembered, so that no assertion passes wrongly. */
import type { Site } from '../protocol.js'
import { noteChange } from '../scope/cache.js'
import { perScope, type Scope } from '../scope/scope.js'
import { settingsOf } from '../scope/settings.js'
import type { Member, Use } from '../objects/identity.js'
import { isModule, isObject, peek } from '../objects/members.js'
import { addNote, createCallSet, findNote, type CallSet } from './call-set.js'
import { append, createLog, dropCalls, finish, readCalls, type CallRecord, type Log, type Outcome } from './log.js'

/** Why a call is missing from the history. */
export type WhyUnrecorded = 'unwatched' | 'component' | 'hot' | 'limit'

type Unrecorded = Partial<Record<WhyUnrecorded, CallSet>>

/** Whether the calls of a member are to be forgotten. */
export type Forgets = (member: Member) => boolean

export interface History {
  readonly log: Log
  /** Calls that count towards `maxCalls`. */
  counted: number
  /** Values copied from arguments so far. */
  copied: number
  /** The calls that were not recorded, by the reason. */
  unrecorded: Unrecorded | undefined
  /** The same from before `clearHistory`, with the functions whose calls it has since forgotten. */
  earlier: { unrecorded: Unrecorded; forgotten: Forgets[] }[]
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
  unrecorded: undefined,
  earlier: [],
  autoCosts: undefined,
  autoCost: 0,
  waiters: undefined,
}))

/** The scope's calls, oldest first. */
export function callsOf(scope: Scope): CallRecord[] {
  const history = histories.peek(scope)
  return history ? [...readCalls(history.log).values()] : []
}

/** Auto-marked calls of imports are recorded with nobody watching, but not so often that they crowd out the rest. */
export function hasAllowance(scope: Scope, site: Site, fn: object): boolean {
  if (site.unrecorded) return false
  const history = histories.of(scope)
  return isAffordable(history, history.autoCosts?.get(fn) ?? 0, settingsOf(scope).maxCalls)
}

const isAffordable = (history: History, spent: number, maxCalls: number): boolean =>
  spent < maxCalls / 10 && history.autoCost < maxCalls * AUTO_COST_PER_SCOPE

export const unrecordedAs = (site: Site): WhyUnrecorded => (site.unrecorded ? 'unwatched' : 'hot')

export const UNRECORDED = -1

/** Returns what `settle` needs to find the call again. */
export function record(scope: Scope, access: Use, id: number, args: unknown[], isWatched: boolean): number {
  const history = histories.of(scope)
  const { maxCalls, maxCopied } = settingsOf(scope)
  const { value, site } = access
  const unwatched = !isWatched && isObject(value) ? value : undefined
  const spent = (unwatched && history.autoCosts?.get(unwatched)) ?? 0
  if (unwatched ? site.unrecorded || !isAffordable(history, spent, maxCalls) : history.counted >= maxCalls) {
    noteUnrecorded(scope, access, unwatched ? unrecordedAs(site) : 'limit')
    return UNRECORDED
  }
  const position = append(
    history.log,
    access,
    id,
    args,
    Math.min(maxCopied, maxCopied * COPIES_PER_SCOPE - history.copied),
  )
  const copied = history.log.lastCopied
  if (unwatched) {
    const costs = (history.autoCosts ??= new WeakMap())
    costs.set(unwatched, spent + 1 + copied)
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

/** Returns whether later calls of the function need no note. */
export function noteUnrecorded(scope: Scope, use: Use, why: WhyUnrecorded, mayBlur = false): boolean {
  return addNote(((histories.of(scope).unrecorded ??= {})[why] ??= createCallSet()), use, mayBlur)
}

export function findUnrecorded(
  scope: Scope,
  target: object,
  key: PropertyKey,
): { why: WhyUnrecorded; at: string } | undefined {
  const { unrecorded: latest = {}, earlier = [] } = histories.peek(scope) ?? {}
  for (const { unrecorded, forgotten } of [{ unrecorded: latest, forgotten: [] }, ...earlier]) {
    const member = { holder: target, key, value: peek(target, key), inModule: isModule(target) }
    if (forgotten.some((forgets) => forgets(member))) continue
    for (const [why, calls] of Object.entries(unrecorded)) {
      const note = findNote(calls, target, key)
      if (note) return { why: why as WhyUnrecorded, at: note.site.at }
    }
  }
  return undefined
}

export function forgetCalls(scope: Scope, forgets: Forgets): void {
  const history = histories.of(scope)
  dropCalls(history.log, forgets)
  if (history.unrecorded) history.earlier.push({ unrecorded: history.unrecorded, forgotten: [] })
  for (const { forgotten } of history.earlier) forgotten.push(forgets)
  history.unrecorded = undefined
  // Each site must note its next call.
  noteChange()
}
