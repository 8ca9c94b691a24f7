import { misuse } from '../base/errors.js'
import { invoke } from '../base/invoke.js'
import { record, settle } from '../history/history.js'
import { nextCallId } from '../history/log.js'
import { liveScope } from '../rules/late.js'
import { pickRule, takeTurn, watchedAs } from '../rules/rule.js'
import { isObject } from '../target/members.js'
import { firstStandIn, type Place } from './place.js'

/** Every marked call ends up here: record it, then let a rule, a global mock or the original answer. */
export function dispatch(
  place: Place,
  thisArg: unknown,
  args: unknown[],
  newTarget: unknown,
  fallback = byDefault,
): unknown {
  const scope = liveScope(place)
  if (!scope) return fallback(place, thisArg, args, newTarget)
  const id = nextCallId()
  const call = record(scope, place, id, args, !place.site.auto || watchedAs(scope, place.value) !== undefined)
  let value: unknown
  try {
    const rule = pickRule(scope, place, args, id)
    value = rule
      ? rule.answer({ scope, member: place, isRead: false, args, thisArg, newTarget }, takeTurn(scope, rule))
      : fallback(place, thisArg, args, newTarget)
  } catch (error) {
    settle(scope, call, 'threw', error)
    throw error
  }
  settle(scope, call, 'returned', value)
  return value
}

function byDefault(place: Place, thisArg: unknown, args: unknown[], newTarget: unknown): unknown {
  const standIn = firstStandIn(place)
  if (!standIn) return invoke(place.value, place.value, thisArg, args, newTarget)
  return invoke(standIn.value, place.value, thisArg === place.holder ? standIn.owner : thisArg, args, newTarget)
}

export function construct(place: Place, args: unknown[], newTarget: unknown): object {
  const instance = dispatch(place, undefined, args, newTarget)
  if (isObject(instance)) return instance
  throw misuse(
    `The mock of ${String(place.key)} answered \`new\` at ${place.site.at} with ${String(instance)}. ` +
      'Answer with an object, or with a class.',
  )
}
