/** Hears of each call that no rule answered. */
import { shared } from '../base/store.js'
import { addNote } from '../history/call-set.js'
import { isOfInterest } from '../rules/watch.js'
import type { Scope } from '../scope/scope.js'
import type { Use } from '../objects/identity.js'
import { currentLoad } from './load.js'
import { noteLookalikes } from './lookalikes.js'
import { noteIfUnowned } from './unowned.js'

/** The agent listens, for tests in other processes. */
export const realCalls = shared(
  'real calls',
  (): { listener?: (scope: Scope | undefined, member: Use) => void } => ({}),
)

/** Returns whether the scope needs to hear of no more calls of this function from this site. */
export function noteRealCall(scope: Scope | undefined, member: Use, hasGlobalMock = false): boolean {
  realCalls.listener?.(scope, member)
  const load = currentLoad()
  const isKnown = !load || hasGlobalMock || addNote(load.calls, member, true)
  if (scope && isOfInterest(scope, member.key)) noteLookalikes(scope, member)
  return (load !== undefined || !noteIfUnowned(scope, member)) && isKnown
}
