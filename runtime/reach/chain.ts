/** The short-lived proxies between a marker and the use of its result, as in `mockable(fs).promises.readFile(path)`. */
import { isObject, type Members } from '../target/members.js'
import { construct, dispatch } from './dispatch.js'
import { defaultValue, type Place } from './place.js'
import { isReadMocked } from './read.js'
import { isCallHelper, release } from './view.js'
import { memberPlace } from './walk.js'

interface Link {
  readonly place: Place
  readonly depth: number
}

const linkHandler: ProxyHandler<Link> = {
  get({ place, depth }, key) {
    const called = depth === 1 && place.site.call === true
    if (called && isCallHelper(place.value, key)) {
      const view = release(place) as Members
      return (view[key] as () => unknown).bind(view)
    }
    return follow(memberPlace(place, key, called), depth - 1)
  },
}

/** What the source gets for a place from which it will read `depth` more members. */
export function follow(place: Place, depth: number): unknown {
  if (depth === 0) return place.site.call ? callable(place) : release(place)
  const value = defaultValue(place)
  if (!isObject(value)) return value
  if (!isObject(place.value)) place.value = value
  return new Proxy({ place, depth }, linkHandler)
}

function callable(place: Place): unknown {
  const value = defaultValue(place)
  // So that `?.()` skips what is absent, and a call of it throws what it would in production.
  if (typeof value !== 'function' && !isReadMocked(place)) return value
  return function (...args: unknown[]): unknown {
    if (!new.target) return dispatch(place, place.site.depth ? place.holder : undefined, args, undefined)
    return construct(place, args, place.value ?? value)
  }
}
