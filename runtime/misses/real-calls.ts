/** The one place that hears of each call that no rule answered. */
import { addNote } from '../history/ledger.js'
import { isOfInterest } from '../rules/watch.js'
import type { Scope } from '../scope/scope.js'
import type { Reached } from '../target/meant.js'
import { currentLoad } from './load.js'
import { noteLookalikes } from './lookalikes.js'
import { noteIfStray } from './strays.js'

/** Returns whether the scope needs to hear of no more calls of this function from this site. */
export function noteRealCall(scope: Scope | undefined, member: Reached, hasGlobalMock = false): boolean {
  const load = currentLoad()
  const isKnown = !load || hasGlobalMock || addNote(load.calls, member, true)
  if (scope && isOfInterest(scope, member.key)) noteLookalikes(scope, member)
  return (load !== undefined || !noteIfStray(scope, member)) && isKnown
}
