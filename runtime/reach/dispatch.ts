import { misuse } from '../base/errors.js'
import { invoke, type Callable } from '../base/invoke.js'
import { shared } from '../base/store.js'
import { record, settle } from '../history/history.js'
import { nextCallId } from '../history/log.js'
import { noteRealCall } from '../misses/real-calls.js'
import { isStandingInFor } from '../rules/implementation.js'
import { liveScope } from '../rules/late.js'
import { pickRule, takeTurn } from '../rules/rule.js'
import { watchedAs } from '../rules/watch.js'
import { bodyOf } from '../target/components.js'
import { isObject } from '../target/members.js'
import { checkSubclass } from './doubles.js'
import { firstStandIn, type Place } from './place.js'

/** Every marked call ends up here: record it, then let a rule, a global mock or the original answer. */
export function dispatch(
  reached: Place,
  thisArg: unknown,
  args: unknown[],
  newTarget: unknown,
  fallback = byDefault,
): unknown {
  const scope = liveScope(reached)
  const watched = reached.auto ? watchedAs(scope, reached) : reached.key
  const isAlias = watched !== undefined && watched !== reached.key
  if (isAlias && isStandingInFor(reached.value)) return fallback(reached, thisArg, args, newTarget)
  const place = isAlias ? { ...reached, key: watched, site: { ...reached.site, label: undefined } } : reached
  if (!scope) {
    noteRealCall(scope, place, place.standIns.length > 0)
    return fallback(place, thisArg, args, newTarget)
  }
  const id = nextCallId()
  const call = record(scope, place, id, args, !place.site.auto || watched !== undefined || place.replaces !== undefined)
  let value: unknown
  try {
    const rule = pickRule(scope, place, args, id)
    if (!rule) noteRealCall(scope, place, place.standIns.length > 0)
    // The real function is called from here, since each frame of ours pushes one of the program's out of a stack trace.
    const isPlain = fallback === byDefault && place.standIns.length === 0 && newTarget === undefined
    if (rule)
      value = rule.answer({ scope, member: place, isRead: false, args, thisArg, newTarget }, takeTurn(scope, rule))
    else if (isPlain) value = Reflect.apply(bodyOf(place.value) as Callable, thisArg, args)
    else value = fallback(place, thisArg, args, newTarget)
    if (rule && newTarget && isObject(value)) madeByMocks.set(value, place.value)
  } catch (error) {
    settle(scope, call, 'threw', error)
    throw error
  }
  settle(scope, call, 'returned', value)
  return value
}

/** For each object with which a mock answered `new`, the class that it stands for. */
export const madeByMocks = shared('made by mocks', () => new WeakMap<object, unknown>())

export function byDefault(place: Place, thisArg: unknown, args: unknown[], newTarget: unknown): unknown {
  const standIn = firstStandIn(place)
  if (!standIn) return invoke(bodyOf(place.value), place.value, thisArg, args, newTarget)
  return invoke(bodyOf(standIn.value), place.value, thisArg === place.holder ? standIn.owner : thisArg, args, newTarget)
}

export function construct(place: Place, args: unknown[], newTarget: unknown): object {
  if (newTarget !== place.value) checkSubclass(place, newTarget)
  const instance = dispatch(place, undefined, args, newTarget)
  if (isObject(instance)) return instance
  throw misuse(
    `The mock of ${String(place.key)} answered \`new\` at ${place.site.at} with ${String(instance)}. ` +
      'Answer with an object, or with a class.',
  )
}
