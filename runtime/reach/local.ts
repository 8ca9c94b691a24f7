import { noteUnrecorded } from '../history/history.js'
import { watchedAs } from '../rules/rule.js'
import { currentScope } from '../scope/current.js'
import { follow } from './chain.js'
import { views } from './place.js'
import { rootPlace } from './walk.js'

/**
 * The callee for an auto-marked call within one file. These calls can be very hot, so unless the scope has mocked or
 * spied on the function this is the function itself: no record, no extra stack frame.
 */
export function markLocal(callee: unknown, at: string, names: string[]): unknown {
  const scope = currentScope()
  if (!scope || typeof callee !== 'function' || views.has(callee)) return callee
  const watched = watchedAs(scope, callee)
  if (watched !== undefined) {
    return follow(rootPlace(callee, { at, name: names.find((name) => name === watched) ?? names[0], call: true }), 0)
  }
  if (scope.ended) return follow(rootPlace(callee, { at, name: names[0], call: true, auto: true }), 0)
  noteUnrecorded(scope, callee, 'same-file')
  return callee
}
