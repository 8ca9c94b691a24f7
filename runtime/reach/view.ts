/** Lasting proxies, for a marked object or function that is stored or passed on instead of being called at once. */
import { isProxy } from '../base/builtin.js'
import { shared } from '../base/store.js'
import { hasMockOn, nearestOpen } from '../rules/late.js'
import { hasRule, keepsIdentity } from '../rules/rule.js'
import { hasMockedValue, isOfInterest, watchedAs } from '../rules/watch.js'
import { currentScope } from '../scope/current.js'
import type { Scope } from '../scope/scope.js'
import { innerKeyOf, isCallable } from '../target/components.js'
import { isEnvironment } from '../target/environment.js'
import { isObject, peek, unwrap, type Members } from '../target/members.js'
import { construct, dispatch, madeByMocks } from './dispatch.js'
import { doubleOf } from './doubles.js'
import { defaultValue, firstStandIn, placeBehind, views, type Place } from './place.js'
import { promisified, PROMISIFY } from './promisify.js'
import { variableTraps } from './variables.js'
import { memberPlace } from './walk.js'

/** The value of a place as the source may keep it. Only what can still lead to a marked call is wrapped. */
export function release(place: Place): unknown {
  const value = defaultValue(place)
  if (!isObject(value)) return value
  if (!isObject(place.value)) place.value = value
  if (place.site.auto) return releaseUnmarked(place, value)
  if (typeof value === 'function') return functionView(place)
  return place.isRoot || hasMockedValue(nearestOpen(currentScope()), value) ? createView(place) : value
}

/** An auto-marked read gives the very same value, unless there is a mock that only a stand-in could bring along. */
function releaseUnmarked(place: Place, value: object): unknown {
  const scope = nearestOpen(currentScope())
  if (isCallable(value)) {
    const named = { ...place, key: watchedAs(scope, place) }
    const isMocked = place.standIns.length > 0 || (hasRule(scope, named) && !keepsIdentity(scope, named))
    return isMocked && !placeBehind(value) ? standInFor(place) : value
  }
  const hasMocks = place.isModule
    ? (place.globals?.length ?? 0) > 0 || hasRuleOnModule(scope, value)
    : hasMockedValue(scope, value) ||
      (place.isRoot && (place.globals?.some(([original]) => peek(original, 'default') === value) ?? false))
  return hasMocks && !views.has(value) ? objectView(place) : value
}

function hasRuleOnModule(scope: Scope | undefined, holder: object): boolean {
  return Object.keys(holder).some(
    (key) =>
      isOfInterest(scope, key) && hasRule(scope, { holder, key, value: peek(holder, key), inModule: true, auto: true }),
  )
}

const objectViews = shared('object views', () => new WeakMap<object, object>())

function objectView(place: Place): object {
  if (place.globals || place.standIns.length > 0) return createView(place)
  const object = place.value as object
  if (!objectViews.has(object)) objectViews.set(object, createView(place))
  return objectViews.get(object) as object
}

const componentViews = shared('component views', () => new WeakMap<object, object>())

/** What takes the place of a function or a wrapped component. It keeps one identity, so React remounts nothing. */
export function standInFor(place: Place): unknown {
  if (typeof place.value === 'function') return functionView(place)
  const component = place.value as object
  const render = function (this: unknown, ...args: unknown[]) {
    return dispatch(views.get(componentViews.get(component) as object) as Place, this, args, undefined)
  }
  const around = (inner: unknown): object => {
    const key = innerKeyOf(inner)
    return key ? { ...(inner as object), [key]: around((inner as Members)[key]) } : render
  }
  if (!componentViews.has(component)) componentViews.set(component, around(component))
  views.set(componentViews.get(component) as object, place)
  return componentViews.get(component)
}

/** `call`, `apply` or `bind`, which must run against the view to be seen as calls of the function. */
export function isCallHelper(holder: unknown, key: PropertyKey): boolean {
  return (
    typeof holder === 'function' && (key === 'call' || key === 'apply' || key === 'bind') && !Object.hasOwn(holder, key)
  )
}

type Views = WeakMap<object, Map<PropertyKey | undefined, object>>

const functionViews = shared('function views', (): Record<'marked' | 'auto', Views> => ({
  marked: new WeakMap(),
  auto: new WeakMap(),
}))

/** The same function gives the same view, so that a listener added through a marker can be removed through one. */
export function functionView(place: Place): object {
  // Auto-marked code may know one function by many names.
  const isByIdentity = place.site.auto && (!place.holder || place.inModule)
  const owner = isByIdentity ? (place.value as object) : (place.holder ?? (place.value as object))
  const name = isByIdentity ? undefined : place.key
  const cache = functionViews[place.site.auto ? 'auto' : 'marked']
  const byKey = cache.get(owner) ?? new Map<PropertyKey | undefined, object>()
  const known = byKey.get(name)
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
  cache.set(owner, byKey.set(name, view))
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
    apply: (_, thisArg, args: unknown[]) =>
      dispatch(onReceiver(place, unwrap(thisArg)), unwrap(thisArg), args, undefined),
    construct: (_, args: unknown[], newTarget) => construct(place, args, newTarget === view ? real : newTarget),
    ...(isEnvironment(real) && variableTraps(place)),
  })
  // Node prints a proxy's target without running its traps, but honours this hook.
  Object.defineProperty(blank, Symbol.for('nodejs.util.inspect.custom'), { configurable: true, value: () => real })
  views.set(view, place)
  return view
}

function readMember(place: Place, key: PropertyKey, receiver: unknown, view: object): unknown {
  const real = place.value as object
  if (key === 'constructor' || isCallHelper(real, key)) return Reflect.get(real, key, receiver)
  if (key === Symbol.hasInstance)
    return typeof real === 'function' && receiver === real ? hasInstance(place) : Reflect.get(real, key, receiver)
  if (key === PROMISIFY && typeof real === 'function') return promisified(place, view)
  const member = memberPlace(place, key, false, receiver)
  // A nested object keeps its identity unless the test has mocked something on it.
  const isMocked = !member.auto && typeof member.value === 'object' && hasMockOn(currentScope(), member.value)
  return isMocked ? createView(member) : release(member)
}

/** What the mock of a class makes counts as an instance, beside the real ones. */
function hasInstance(place: Place): (value: unknown) => boolean {
  return (value) =>
    madeByMocks.get(value as object) === place.value ||
    [place.value, doubleOf(place), firstStandIn(place)?.value].some(
      (type) =>
        typeof type === 'function' && (type === place.value || isObject(type.prototype)) && value instanceof type,
    )
}

/** A method that was taken off its object and is called on one, by `call` or `bind`, is that object's again. */
function onReceiver(place: Place, thisArg: unknown): Place {
  if (place.holder || !place.auto || !isObject(thisArg) || isProxy?.(thisArg)) return place
  const key = [place.key, (place.value as { name?: string }).name].find(
    (name) => name && peek(thisArg, name) === place.value,
  )
  return key === undefined ? place : { ...place, holder: thisArg, key, inModule: false }
}
