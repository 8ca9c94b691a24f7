/** Gives an auto-marked method call what it is to run, with the `this` that it was written with. */
import type { Callable } from '../base/invoke.js'
import { isObject, type Members } from '../objects/members.js'
import { isPlainRead, routeCall, routeHelper } from './auto-calls.js'
import type { SiteState } from './auto-site.js'
import { proxies } from './access.js'
import { isCallHelper } from './proxy.js'
import { bind, withThis } from './with-this.js'

/** The object to call the method on: its holder, or one that has only the routed method. */
export function holderFor(state: SiteState, holder: unknown, fn: unknown): unknown {
  if (holder === undefined || holder === null) return holder
  if (state.remembers(fn) && !state.isGuarded && !state.row.waits) return holder
  const key = state.site.name as string
  const isPlain = isPlainRead(state, holder, key)
  if ((isPlain || proxies.has(holder)) && typeof fn === 'function' && isCallHelper(holder, key) && fn.name === key) {
    return routeHelper(state, holder, key)
  }
  const routed = routeCall(state, fn, holder)
  if (routed === fn && isPlain) return holder
  return { [key]: typeof routed === 'function' ? withThis(routed, holder) : routed }
}

export function boundMethod(state: SiteState, holder: unknown, fn: unknown, computed: unknown): unknown {
  if (holder === undefined || holder === null) return undefined
  const key =
    typeof computed === 'number'
      ? String(computed)
      : isObject(computed)
        ? undefined
        : (computed as PropertyKey | undefined)
  const routed = routeCall(state, fn, holder, key ?? state.site.name)
  return typeof routed === 'function' ? bind(routed, holder) : routed
}

/** In `a?.b.c()`, `b` may be absent only if `a`, the link, is. */
export function held(value: unknown, link: unknown, isCalled: boolean): unknown {
  return (value ?? null) !== null || (link ?? null) === null ? value : failingAs(value, isCalled)
}

/** Fails as the absent value would, and as late: after a computed key, or the arguments, have been evaluated. */
function failingAs(absent: unknown, isCalled: boolean): object {
  return isCalled ? () => (absent as Callable)() : new Proxy({}, { get: (_, key) => (absent as Members)[key] })
}
