/** The commonest auto-marked call: an import that the test has no interest in, so that it is recorded and nothing more. */
import type { Callable } from '../base/invoke.js'
import { record, settle, UNRECORDED } from '../history/history.js'
import { nextCallId } from '../history/log.js'
import { noteRealCall } from '../misses/real-calls.js'
import { isOfInterest } from '../rules/watch.js'
import { currentScope } from '../scope/current.js'
import type { Callee, SiteState } from './auto-site.js'
import type { Access } from './access.js'
import { replacedBy } from './read.js'

/** What the site ran last time, if that still holds. */
export function knownRecorder(
  { recorder }: SiteState,
  fn: unknown,
  holder: unknown,
  key: unknown,
): Callable | undefined {
  const isSame = recorder !== undefined && recorder.fn === fn && recorder.holder === holder && recorder.key === key
  return isSame && (holder === undefined || replacedBy(holder) === undefined) ? recorder.call : undefined
}

/**
 * A function for the site to keep, which looks for no rule; or nothing, if the call needs more than its record.
 * `routeAgain` is for a call that it no longer fits.
 */
export function createRecorder(
  state: SiteState,
  access: Access,
  { fn, holder, key }: Callee,
  routeAgain: () => unknown,
): Callable | undefined {
  const scope = currentScope()
  if (!scope || scope.ended || state.row.construct || typeof fn !== 'function') return undefined
  if (access.value !== fn || access.replaces || access.standIns.length > 0) return undefined
  if (isOfInterest(scope, access.key) || isOfInterest(scope, fn) || isOfInterest(scope, holder)) return undefined
  if (!noteRealCall(scope, access)) return undefined
  const call: Callable = (...args) => {
    // Another test has come to the site, or a mock was set while the arguments were evaluated.
    if (state.recorder?.call !== call || currentScope() !== scope) {
      state.recorder = undefined
      return Reflect.apply(routeAgain() as Callable, holder, args)
    }
    const position = record(scope, access, nextCallId(), args, false)
    if (position === UNRECORDED) state.recorder = undefined
    let value: unknown
    try {
      value = Reflect.apply(fn, holder, args)
    } catch (error) {
      settle(scope, position, 'threw', error)
      throw error
    }
    settle(scope, position, 'returned', value)
    return value
  }
  state.keep({ fn, holder, key, call })
  return call
}
