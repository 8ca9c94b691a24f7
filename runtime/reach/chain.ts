/** The short-lived proxies between a marker and the use of its result, as in `mockable(fs).promises.readFile(path)`. */
import { shared } from '../base/store.js'
import { isObject, isViewOf, type Members } from '../target/members.js'
import { construct, dispatch } from './dispatch.js'
import { defaultValue, views, type Place } from './place.js'
import { isReadMocked } from './read.js'
import { functionView, isCallHelper, release } from './view.js'
import { memberPlace } from './walk.js'

interface Link {
  readonly place: Place
  readonly depth: number
}

const linkHandler: ProxyHandler<Link> = { get: ({ place, depth }, key) => step(place, depth, key) }

function step(place: Place, depth: number, key: PropertyKey): unknown {
  const called = depth === 1 && place.site.call === true
  if (called && isCallHelper(place.value, key)) {
    const view = functionView(place) as Members
    return routed((view[key] as () => unknown).bind(view), place)
  }
  return follow(memberPlace(place, key, called), depth - 1)
}

/** Has just the method that is about to be called. It costs far less than a proxy. */
class MethodHolder {
  [key: string]: unknown
}

/** What the source gets for a place from which it will read `depth` more members. */
export function follow(place: Place, depth: number): unknown {
  if (depth === 0) return place.site.call ? routed(callable(place, Boolean(place.site.depth)), place) : release(place)
  const value = defaultValue(place)
  if (!isObject(value)) return value
  if (!isObject(place.value)) place.value = value
  const { method } = place.site
  if (depth > 1 || method === undefined) return new Proxy({ place, depth }, linkHandler)
  const holder = new MethodHolder()
  holder[method] = step(place, depth, method)
  return holder
}

const routedCalls = shared('routed calls', () => new WeakSet<object>())

/** An auto-marked call has a second site after the chain, which must not take the result for the program's function. */
function routed(fn: unknown, { site }: Place): unknown {
  if (site.auto && typeof fn === 'function') routedCalls.add(fn)
  return fn
}

/** Calling `fn` is this member's marked call already. A view that something else holds is a function like any other. */
export function isRouted(fn: object, holder?: unknown, key?: PropertyKey): boolean {
  return routedCalls.has(fn) || (views.has(fn) && (views.has(holder as object) || isViewOf(fn, holder, key)))
}

/** `isMethod`: the holder is the `this` of the call. */
export function callable(place: Place, isMethod: boolean): unknown {
  const value = defaultValue(place)
  // So that `?.()` skips what is absent, and a call of it throws what it would in production.
  if (typeof value !== 'function' && !isReadMocked(place)) return value
  return function (this: unknown, ...args: unknown[]): unknown {
    if (!new.target)
      return dispatch(place, isMethod ? (place.isRoot ? this : place.holder) : undefined, args, undefined)
    return construct(place, args, place.value ?? value)
  }
}
