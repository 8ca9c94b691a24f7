/** Gives an auto-marked method call what it is to run, with the `this` that it was written with. */
import { isProxy } from '../base/builtin.js'
import { withThis, type Callable } from '../base/invoke.js'
import { isObject, lookupGetter, type Members } from '../objects/members.js'
import { proxies } from './access.js'
import { routeCall, routeHelper } from './auto-calls.js'
import type { SiteState } from './auto-site.js'
import { isCallHelper } from './proxy.js'

/** The object to call the method on: its holder, or one that has only the routed method. */
export function holderFor(state: SiteState, holder: unknown, fn: unknown): unknown {
  if (holder === undefined || holder === null) return holder
  const key = state.site.name as string
  // The call reads the method again, which must not run a getter or a trap twice.
  const isPlain =
    !isObject(holder) || state.site.module || (isProxy?.(holder) === false && !lookupGetter.call(holder, key))
  if (isCallHelper(holder, key) && (isPlain || proxies.has(holder)) && typeof fn === 'function' && fn.name === key)
    return routeHelper(state, holder, key)
  const routed = routeCall(state, fn, holder, undefined)
  if (routed === fn && isPlain) return holder
  return { [key]: typeof routed === 'function' ? withThis(routed, holder) : routed }
}

export function boundMethod(state: SiteState, holder: unknown, fn: unknown, computed: unknown): unknown {
  if (holder === undefined || holder === null) return undefined
  const key = typeof computed === 'number' ? String(computed) : isObject(computed) ? undefined : computed
  const routed = routeCall(state, fn, holder, key as PropertyKey | undefined)
  return typeof routed === 'function' ? withThis(routed, holder) : routed
}

/** In `a?.b.c()`, `b` may be absent only if `a`, the link, is. */
export function held(value: unknown, link: unknown, isCalled: boolean): unknown {
  return (value ?? null) !== null || (link ?? null) === null ? value : failingAs(value, isCalled)
}

/** Fails as the absent value would, and as late: after a computed key, or the arguments, have been evaluated. */
function failingAs(absent: unknown, isCalled: boolean): object {
  return isCalled ? () => (absent as Callable)() : new Proxy({}, { get: (_, key) => (absent as Members)[key] })
}
