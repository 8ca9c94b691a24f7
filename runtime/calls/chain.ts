/** The short-lived proxies between a marker and the use of its result, as in `mockable(fs).promises.readFile(path)`. */
import { shared } from '../base/store.js'
import { isObject, isProxyOf, type Members } from '../objects/members.js'
import { callable } from './dispatch.js'
import { defaultValue, proxies, type Access } from './access.js'
import { functionProxy, isCallHelper, release } from './proxy.js'
import { memberAccess } from './walk.js'

function step(access: Access, depth: number, key: PropertyKey): unknown {
  const called = depth === 1 && access.site.call === true
  if (called && isCallHelper(access.value, key)) {
    const proxy = functionProxy(access) as Members
    return routed((proxy[key] as () => unknown).bind(proxy), access)
  }
  return follow(memberAccess(access, key, called), depth - 1)
}

/** What the source gets for an access from which it will read `depth` more members. */
export function follow(access: Access, depth: number): unknown {
  if (depth === 0)
    return access.site.call ? routed(callable(access, Boolean(access.site.depth)), access) : release(access)
  const value = defaultValue(access)
  if (!isObject(value)) return value
  if (!isObject(access.value)) access.value = value
  return new Proxy({}, { get: (_, key) => step(access, depth, key) })
}

const routedCalls = shared('routed calls', () => new WeakSet<object>())

/** An auto-marked call has a second site after the chain, which must not take the result for the program's function. */
function routed(fn: unknown, { site }: Access): unknown {
  if (site.auto && typeof fn === 'function') routedCalls.add(fn)
  return fn
}

/** Calling `fn` is this member's marked call already. A proxy that something else holds is a function like any other. */
export function isRouted(fn: object, holder?: unknown, key?: PropertyKey): boolean {
  return routedCalls.has(fn) || (proxies.has(fn) && (proxies.has(holder as object) || isProxyOf(fn, holder, key)))
}
