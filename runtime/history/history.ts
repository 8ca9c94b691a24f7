/** Records calls, within limits. What could not be recorded is remembered, so that no assertion passes wrongly. */
import { shared } from '../base/store.js'
import type { Site } from '../protocol.js'
import { noteChange } from '../scope/cache.js'
import { catchUp } from '../scope/links.js'
import { perScope, type Scope } from '../scope/scope.js'
import { settingsOf } from '../scope/settings.js'
import type { Member, Use } from '../objects/identity.js'
import { isModule, isObject, peek } from '../objects/members.js'
import { addNote, createCallSet, findNote, type CallSet } from './call-set.js'
import { snapshot, type Snapshot } from './snapshot.js'

export interface CallRecord extends Use, Pick<Snapshot, 'args' | 'copies'> {
  /** Unique in the process. */
  readonly id: number
  /** Unset while the call is running. */
  outcome?: 'returned' | 'threw' | undefined
  result?: unknown
}

const ids = shared('call ids', () => ({ next: 0 }))

export const nextCallId = (): number => ids.next++

/** Why a call is missing from the history. */
export type WhyUnrecorded = 'unwatched' | 'component' | 'hot' | 'limit'

type Unrecorded = Partial<Record<WhyUnrecorded, CallSet>>

/** Whether the calls of a member are to be forgotten. */
export type Forgets = (member: Member) => boolean

/** Hears of a scope's calls, for a test in another process. */
export interface Follower {
  started(call: CallRecord, isWatched: boolean): void
  settled(call: CallRecord): void
  missed(use: Use, why: WhyUnrecorded): void
}

interface History {
  calls: CallRecord[]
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
  follower: Follower | undefined
}

/** A test may copy this many times `maxCopied` in all. */
const COPIES_PER_SCOPE = 100
/** Unwatched auto-marked calls may cost this many times `maxCalls` in all, and a tenth of `maxCalls` per function. */
const AUTO_COST_PER_SCOPE = 10

export const histories = perScope('history', (): History => ({
  calls: [],
  counted: 0,
  copied: 0,
  unrecorded: undefined,
  earlier: [],
  autoCosts: undefined,
  autoCost: 0,
  waiters: undefined,
  follower: undefined,
}))

/** The scope's calls, oldest first. */
export function callsOf(scope: Scope): CallRecord[] {
  catchUp(scope)
  return [...(histories.peek(scope)?.calls ?? [])]
}

/** Auto-marked calls of imports are recorded with nobody watching, but not so often that they crowd out the rest. */
export function hasAllowance(scope: Scope, site: Site, fn: object): boolean {
  if (site.unrecorded) return false
  const { autoCosts, autoCost } = histories.of(scope)
  const { maxCalls } = settingsOf(scope)
  return (autoCosts?.get(fn) ?? 0) < maxCalls / 10 && autoCost < maxCalls * AUTO_COST_PER_SCOPE
}

export const unrecordedAs = (site: Site): WhyUnrecorded => (site.unrecorded ? 'unwatched' : 'hot')

/** Nothing if a limit keeps the call out. */
export function record(scope: Scope, use: Use, id: number, given: unknown[], isWatched: boolean) {
  const history = histories.of(scope)
  const { maxCalls, maxCopied } = settingsOf(scope)
  const { holder, key, value, inModule, auto, replaces, site } = use
  const unwatched = !isWatched && isObject(value) ? value : undefined
  if (unwatched ? !hasAllowance(scope, site, unwatched) : history.counted >= maxCalls)
    return void noteUnrecorded(scope, use, unwatched ? unrecordedAs(site) : 'limit')
  const budget = Math.min(maxCopied, maxCopied * COPIES_PER_SCOPE - history.copied)
  const { args, copies, left } = snapshot(given, budget)
  const copied = budget - left
  if (unwatched) {
    const costs = (history.autoCosts ??= new WeakMap())
    costs.set(unwatched, (costs.get(unwatched) ?? 0) + 1 + copied)
    history.autoCost += 1 + copied
  } else {
    history.counted++
    history.copied += copied
  }
  const call: CallRecord = { holder, key, value, inModule, auto, replaces, site, id, args, copies }
  history.calls.push(call)
  history.follower?.started(call, isWatched)
  return call
}

export function settle(
  scope: Scope,
  call: CallRecord | undefined,
  outcome: CallRecord['outcome'],
  result: unknown,
): void {
  if (call) call.outcome = outcome
  if (call) call.result = result
  const history = histories.peek(scope)
  if (call) history?.follower?.settled(call)
  history?.waiters?.forEach((notify) => notify(call))
}

/** Returns whether later calls of the function need no note. */
export function noteUnrecorded(scope: Scope, use: Use, why: WhyUnrecorded, mayBlur = false): boolean {
  const history = histories.of(scope)
  history.follower?.missed(use, why)
  return addNote(((history.unrecorded ??= {})[why] ??= createCallSet()), use, mayBlur)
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
  history.calls = callsOf(scope).filter((call) => !forgets(call))
  if (history.unrecorded) history.earlier.push({ unrecorded: history.unrecorded, forgotten: [] })
  for (const { forgotten } of history.earlier) forgotten.push(forgets)
  history.unrecorded = undefined
  // Each site must note its next call.
  noteChange()
}
