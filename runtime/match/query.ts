/** Finds recorded calls, and refuses to when the history is incomplete. */
import { misuse, type Entry } from '../base/errors.js'
import { callsOf, findUnrecorded, type CallRecord, type WhyUnrecorded } from '../history/history.js'
import { requireNoUnseenCalls } from '../misses/claims.js'
import { findHandoff } from '../misses/handoffs.js'
import { nameOf } from '../misses/tell.js'
import { links } from '../scope/links.js'
import type { Scope } from '../scope/scope.js'
import { settingsOf } from '../scope/settings.js'
import { isSameMember } from '../objects/identity.js'
import type { Call } from '../types/api.js'
import type { Filter } from './filter.js'
import { examine } from './originals.js'

/** One function, in one scope, and which of its calls count. */
export interface Query {
  readonly scope: Scope
  readonly target: object
  readonly key: PropertyKey
  readonly filter: Filter
}

/** Every recorded call of the function, whether or not it passes the filter. */
export function recordedCalls({ scope, target, key }: Omit<Query, 'filter'>): CallRecord[] {
  return callsOf(scope).filter((call) => isSameMember(target, key, call))
}

/** As `recordedCalls`, for those who need them all. */
export function allCalls(query: Omit<Query, 'filter'>, entry: Entry): CallRecord[] {
  requireAllRecorded(query, entry)
  const calls = recordedCalls(query)
  if (calls.length === 0) requireNoUnseen(query, entry)
  return calls
}

export function requireAllRecorded({ scope, target, key }: Omit<Query, 'filter'>, entry: Entry): void {
  const handoff = findHandoff(scope, { target, key }, ['called'], 'in this scope')
  const found = findUnrecorded(scope, target, key) ?? (handoff && { why: 'unwatched' as const, at: handoff.site.at })
  const gap = found ? `as at ${found.at}. ${explain(found.why, key, scope)}` : links.findGap?.(scope, target, key)
  if (gap) throw misuse(`${entry.name}(): some calls of ${nameOf(undefined, key)} were not recorded, ${gap}`, entry)
}

/** For a finding that no call matched. */
export function requireNoUnseen({ scope, target, key }: Omit<Query, 'filter'>, entry: Entry): void {
  requireNoUnseenCalls(scope, { target, key }, callsOf(scope), entry)
}

export function explain(why: WhyUnrecorded, key: PropertyKey, scope: Scope): string {
  const fix = `Call spy(target, ${JSON.stringify(String(key))}) or mock it before the code runs.`
  if (why === 'unwatched')
    return `An auto-marked call is recorded only once it is spied on or mocked, unless it is of an import and \`record\` is not 'spied'. ${fix}`
  if (why === 'hot') return `It is auto-marked, and was called too often to record while nobody was watching. ${fix}`
  if (why === 'component')
    return 'React was given the mock itself, since it is a class or a wrapped component. Mock it with a plain function.'
  return `The test passed its limit of ${settingsOf(scope).maxCalls} recorded calls. Raise it with configure({ maxCalls }), or split the test.`
}

export function toCall(call: CallRecord): Call {
  examine(call)
  return {
    name: call.key ?? '',
    args: call.args,
    outcome: call.outcome ?? 'returned',
    value: call.result,
    site: call.site.at,
  }
}
