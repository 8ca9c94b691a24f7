import { misuse } from '../base/errors.js'
import { invoke, type Callable } from '../base/invoke.js'
import { isFilling } from '../base/slots.js'
import { shared } from '../base/store.js'
import { nextCallId, record, settle } from '../history/history.js'
import { noteRealCall } from '../misses/real-calls.js'
import { isStandingInFor } from '../rules/implementation.js'
import { liveScope } from '../rules/late.js'
import { pickRule, takeTurn } from '../rules/rule.js'
import { watchedAs } from '../rules/watch.js'
import { bodyOf } from '../objects/components.js'
import { isObject } from '../objects/members.js'
import { checkSubclass } from './doubles.js'
import { defaultValue, firstStandIn, type Access } from './access.js'
import { isReadMocked } from './read.js'
import { trace } from './trace.js'

/** What a marked call runs in place of the real function. `isMethod`: the holder is the `this` of the call. */
export function callable(access: Access, isMethod: boolean): unknown {
  const value = defaultValue(access)
  // So that `?.()` skips what is absent, and a call of it throws what it would in production.
  if (typeof value !== 'function' && !isReadMocked(access)) return value
  return function (this: unknown, ...args: unknown[]): unknown {
    if (!new.target)
      return dispatch(access, isMethod ? (access.isRoot ? this : access.holder) : undefined, args, undefined)
    return construct(access, args, access.value ?? value)
  }
}

/** Every marked call ends up here: record it, then let a rule, a global mock or the original answer. */
export function dispatch(
  given: Access,
  thisArg: unknown,
  args: unknown[],
  newTarget: unknown,
  fallback = byDefault,
): unknown {
  // A filled slot trusts us to have looked for its mocks, under whatever name it was called.
  const use = !given.auto && isFilling(given.value) ? { ...given, auto: true } : given
  const scope = liveScope(use)
  const watched = use.auto ? watchedAs(scope, use) : use.key
  const isAlias = watched !== undefined && watched !== use.key
  if (isAlias && isStandingInFor(use.value)) return fallback(use, thisArg, args, newTarget)
  const access = isAlias ? { ...use, key: watched, site: { ...use.site, label: undefined } } : use
  if (!scope) {
    trace?.(scope, access)
    noteRealCall(scope, access, access.standIns.length > 0)
    return fallback(access, thisArg, args, newTarget)
  }
  const id = nextCallId()
  const call = record(
    scope,
    access,
    id,
    args,
    !access.site.auto || watched !== undefined || access.replaces !== undefined,
  )
  let value: unknown
  try {
    const rule = pickRule(scope, access, args, id)
    trace?.(scope, access, rule)
    if (!rule) noteRealCall(scope, access, access.standIns.length > 0)
    // The real function is called from here, since each frame of ours pushes one of the program's out of a stack trace.
    const isPlain = fallback === byDefault && access.standIns.length === 0 && newTarget === undefined
    if (rule)
      value = rule.answer({ scope, member: access, isRead: false, args, thisArg, newTarget }, takeTurn(scope, rule))
    else if (isPlain) value = Reflect.apply(bodyOf(access.value) as Callable, thisArg, args)
    else value = fallback(access, thisArg, args, newTarget)
    if (rule && newTarget && isObject(value)) madeByMocks.set(value, access.value)
  } catch (error) {
    settle(scope, call, 'threw', error)
    throw error
  }
  settle(scope, call, 'returned', value)
  return value
}

/** For each object with which a mock answered `new`, the class that it stands for. */
export const madeByMocks = shared('made by mocks', () => new WeakMap<object, unknown>())

export function byDefault(access: Access, thisArg: unknown, args: unknown[], newTarget: unknown): unknown {
  const standIn = firstStandIn(access)
  if (!standIn) return invoke(bodyOf(access.value), access.value, thisArg, args, newTarget)
  return invoke(
    bodyOf(standIn.value),
    access.value,
    thisArg === access.holder ? standIn.owner : thisArg,
    args,
    newTarget,
  )
}

export function construct(access: Access, args: unknown[], newTarget: unknown): object {
  if (newTarget !== access.value) checkSubclass(access, newTarget)
  const instance = dispatch(access, undefined, args, newTarget)
  if (isObject(instance)) return instance
  throw misuse(
    `The mock of ${String(access.key)} answered \`new\` at ${access.site.at} with ${String(instance)}. ` +
      'Answer with an object, or with a class.',
  )
}
