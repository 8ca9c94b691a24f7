/** Finds recorded calls, and refuses to when the history is incomplete. */
import { misuse, type Entry } from '../base/errors.js'
import { callsOf, histories, type Gap } from '../history/history.js'
import type { CallRecord } from '../history/log.js'
import type { Scope } from '../scope/scope.js'
import { settingsOf } from '../scope/settings.js'
import { isMeant } from '../target/meant.js'
import { isObject, peek } from '../target/members.js'
import type { Call } from '../types/api.js'
import type { Filter } from './filter.js'
import { examine } from './originals.js'

/** One function, in one scope, and which of its calls are meant. */
export interface Query {
  readonly scope: Scope
  readonly target: object
  readonly key: PropertyKey
  readonly filter: Filter
}

/** Every recorded call of the function, whether or not it passes the filter. */
export function recordedCalls({ scope, target, key }: Omit<Query, 'filter'>): CallRecord[] {
  return callsOf(scope).filter((call) => isMeant(target, key, call))
}

/** As `recordedCalls`, for those who need them all. */
export function allCalls(query: Omit<Query, 'filter'>, entry: Entry): CallRecord[] {
  requireNoGap(query, entry)
  return recordedCalls(query)
}

export function requireNoGap({ scope, target, key }: Omit<Query, 'filter'>, entry: Entry): void {
  const { gaps, memberGaps } = histories.peek(scope) ?? {}
  const fn = gaps && peek(target, key)
  const gap = memberGaps?.get(target)?.get(key) ?? (isObject(fn) ? gaps?.get(fn) : undefined)
  if (gap)
    throw misuse(`${entry.name}(): some calls of ${String(key)} were not recorded. ${explain(gap, key, scope)}`, entry)
}

function explain(gap: Gap, key: PropertyKey, scope: Scope): string {
  const fix = `Call spy(target, ${JSON.stringify(String(key))}) or mock it before the code runs.`
  if (gap === 'same-file')
    return `An auto-marked call within one file is recorded only once it is spied on or mocked. ${fix}`
  if (gap === 'hot') return `It is auto-marked, and was called too often to record while nobody was watching. ${fix}`
  return `The test passed its limit of ${settingsOf(scope).maxCalls} recorded calls. Raise it with configure({ maxCalls }), or split the test.`
}

export function toCall(call: CallRecord): Call {
  examine(call)
  return {
    name: call.key ?? '',
    args: call.args,
    outcome: call.outcome ?? 'returned',
    value: call.result,
    site: call.at,
  }
}
