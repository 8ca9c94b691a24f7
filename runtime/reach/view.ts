/** Lasting proxies, for a marked object or function that is stored or passed on instead of being called at once. */
import { everMocked } from '../rules/rule.js'
import { currentScope } from '../scope/current.js'
import { isObject, unwrap } from '../target/members.js'
import { construct, dispatch } from './dispatch.js'
import { defaultValue, firstStandIn, views, type Place } from './place.js'
import { promisified, PROMISIFY } from './promisify.js'
import { memberPlace } from './walk.js'

/** The value of a place as the source may keep it. Only what can still lead to a marked call is wrapped. */
export function release(place: Place): unknown {
  const value = defaultValue(place)
  if (!isObject(value)) return value
  if (!isObject(place.value)) place.value = value
  if (typeof value === 'function') return functionView(place)
  return place.holder === undefined ? createView(place) : value
}

/** `call`, `apply` or `bind`, which must run against the view to be seen as calls of the function. */
export function isCallHelper(holder: unknown, key: PropertyKey): boolean {
  return (
    typeof holder === 'function' && (key === 'call' || key === 'apply' || key === 'bind') && !Object.hasOwn(holder, key)
  )
}

const functionViews = new WeakMap<object, Map<PropertyKey | undefined, object>>()

/** The same function gives the same view, so that a listener added through a marker can be removed through one. */
function functionView(place: Place): object {
  const owner = place.holder ?? (place.value as object)
  const byKey = functionViews.get(owner) ?? new Map<PropertyKey | undefined, object>()
  const known = byKey.get(place.key)
  const knownPlace = known && views.get(known)
  if (
    knownPlace &&
    knownPlace.value === place.value &&
    firstStandIn(knownPlace)?.value === firstStandIn(place)?.value
  ) {
    knownPlace.site = place.site
    return known
  }
  const view = createView(place)
  functionViews.set(owner, byKey.set(place.key, view))
  return view
}

export function createView(place: Place): object {
  const real = place.value as object
  // An empty proxy target: a frozen one, or a module namespace, would forbid returning anything but the original.
  const blank = typeof real === 'function' ? function () {}.bind(null) : Array.isArray(real) ? [] : {}
  const view: object = new Proxy(blank, {
    get: (_, key, receiver) => readMember(place, key, receiver === view ? real : receiver, view),
    set: (_, key, value, receiver) => Reflect.set(real, key, value, receiver === view ? real : receiver),
    has: (_, key) => Reflect.has(real, key),
    ownKeys: () => Reflect.ownKeys(real),
    getOwnPropertyDescriptor(_, key) {
      const descriptor = Reflect.getOwnPropertyDescriptor(real, key)
      if (!descriptor || key !== (Array.isArray(blank) ? 'length' : 'prototype') || descriptor.configurable) {
        return descriptor && { ...descriptor, configurable: true }
      }
      // These two are fixed on every array and function, and on the copies that `promisify` and the like make.
      Object.defineProperty(blank, key, { writable: true, configurable: false })
      return { ...descriptor, writable: true }
    },
    defineProperty: (_, key, descriptor) => Reflect.defineProperty(real, key, descriptor),
    deleteProperty: (_, key) => Reflect.deleteProperty(real, key),
    getPrototypeOf: () => Reflect.getPrototypeOf(real),
    setPrototypeOf: (_, prototype) => Reflect.setPrototypeOf(real, prototype),
    apply: (_, thisArg, args: unknown[]) => dispatch(place, unwrap(thisArg), args, undefined),
    construct: (_, args: unknown[], newTarget) => construct(place, args, newTarget === view ? real : newTarget),
  })
  // Node prints a proxy's target without running its traps, but honours this hook.
  Object.defineProperty(blank, Symbol.for('nodejs.util.inspect.custom'), { configurable: true, value: () => real })
  views.set(view, place)
  return view
}

function readMember(place: Place, key: PropertyKey, receiver: unknown, view: object): unknown {
  const real = place.value as object
  if (key === 'constructor' || key === Symbol.hasInstance || isCallHelper(real, key))
    return Reflect.get(real, key, receiver)
  if (key === PROMISIFY && typeof real === 'function') return promisified(place, view)
  const member = memberPlace(place, key, false, receiver)
  return typeof member.value === 'object' && isMocked(member.value) ? createView(member) : release(member)
}

/** A nested object keeps its identity unless the test has mocked something on it. */
function isMocked(object: object | null): boolean {
  for (let scope = currentScope(); scope; scope = scope.parent) {
    if (everMocked.get(scope)?.some(({ target }) => target.deref() === object)) return true
  }
  return false
}
