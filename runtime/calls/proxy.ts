/** Lasting proxies, for a marked object or function that is stored or passed on instead of being called at once. */
import { isProxy } from '../base/builtin.js'
import { isConstructor } from '../base/invoke.js'
import { shared } from '../base/store.js'
import { hasMockOn, nearestOpen } from '../rules/late.js'
import { hasRule, keepsIdentity } from '../rules/rule.js'
import { hasMockedValue, isOfInterest, watchedAs } from '../rules/watch.js'
import { currentScope } from '../scope/current.js'
import type { Scope } from '../scope/scope.js'
import { innerKeyOf, isCallable } from '../objects/components.js'
import { isEnvironment } from '../objects/environment.js'
import { isObject, peek, unwrap, type Members } from '../objects/members.js'
import { construct, dispatch, madeByMocks } from './dispatch.js'
import { doubleOf } from './doubles.js'
import { defaultValue, firstStandIn, accessBehind, proxies, type Access } from './access.js'
import { promisified, PROMISIFY } from './promisify.js'
import { variableTraps } from './variables.js'
import { memberAccess } from './walk.js'

/** The value of an access as the source may keep it. Only what can still lead to a marked call is wrapped. */
export function release(access: Access): unknown {
  const value = defaultValue(access)
  if (!isObject(value)) return value
  if (!isObject(access.value)) access.value = value
  if (access.site.auto) return releaseUnmarked(access, value)
  if (typeof value === 'function') return functionProxy(access)
  return access.isRoot || hasMockedValue(nearestOpen(currentScope()), value) ? createProxy(access) : value
}

/** An auto-marked read gives the very same value, unless there is a mock that only a stand-in could bring along. */
function releaseUnmarked(access: Access, value: object): unknown {
  const scope = nearestOpen(currentScope())
  if (isCallable(value)) {
    const named = { ...access, key: watchedAs(scope, access) }
    const isMocked = access.standIns.length > 0 || (hasRule(scope, named) && !keepsIdentity(scope, named))
    return isMocked && !accessBehind(value) ? standInFor(access) : value
  }
  const hasMocks = access.isModule
    ? (access.globals?.length ?? 0) > 0 || hasRuleOnModule(scope, value)
    : hasMockedValue(scope, value) ||
      (access.isRoot && (access.globals?.some(([original]) => peek(original, 'default') === value) ?? false))
  return hasMocks && !proxies.has(value) ? objectProxy(access) : value
}

function hasRuleOnModule(scope: Scope | undefined, holder: object): boolean {
  return Object.keys(holder).some(
    (key) =>
      isOfInterest(scope, key) && hasRule(scope, { holder, key, value: peek(holder, key), inModule: true, auto: true }),
  )
}

const objectProxies = shared('object proxies', () => new WeakMap<object, object>())

function objectProxy(access: Access): object {
  if (access.globals || access.standIns.length > 0) return createProxy(access)
  const object = access.value as object
  if (!objectProxies.has(object)) objectProxies.set(object, createProxy(access))
  return objectProxies.get(object) as object
}

const componentProxies = shared('component proxies', () => new WeakMap<object, object>())

/** What takes the place of a function or a wrapped component. It keeps one identity, so React remounts nothing. */
export function standInFor(access: Access): unknown {
  if (typeof access.value === 'function') return functionProxy(access)
  const component = access.value as object
  const render = function (this: unknown, ...args: unknown[]) {
    return dispatch(proxies.get(componentProxies.get(component) as object) as Access, this, args, undefined)
  }
  const around = (inner: unknown): object => {
    const key = innerKeyOf(inner)
    return key ? { ...(inner as object), [key]: around((inner as Members)[key]) } : render
  }
  if (!componentProxies.has(component)) componentProxies.set(component, around(component))
  proxies.set(componentProxies.get(component) as object, access)
  return componentProxies.get(component)
}

/** `call`, `apply` or `bind`, which must run against the proxy to be seen as calls of the function. */
export function isCallHelper(holder: unknown, key: PropertyKey): boolean {
  return (
    typeof holder === 'function' && (key === 'call' || key === 'apply' || key === 'bind') && !Object.hasOwn(holder, key)
  )
}

type Proxies = WeakMap<object, Map<PropertyKey | undefined, object>>

const functionProxies = shared('function proxies', (): Record<'marked' | 'auto', Proxies> => ({
  marked: new WeakMap(),
  auto: new WeakMap(),
}))

/** The same function gives the same proxy, so that a listener added through a marker can be removed through one. */
export function functionProxy(access: Access): object {
  // Auto-marked code may know one function by many names.
  const isByIdentity = access.site.auto && (!access.holder || access.inModule)
  const owner = isByIdentity ? (access.value as object) : (access.holder ?? (access.value as object))
  const name = isByIdentity ? undefined : access.key
  const cache = functionProxies[access.site.auto ? 'auto' : 'marked']
  const byKey = cache.get(owner) ?? new Map<PropertyKey | undefined, object>()
  const known = byKey.get(name)
  const knownAccess = known && proxies.get(known)
  if (
    knownAccess &&
    knownAccess.value === access.value &&
    firstStandIn(knownAccess)?.value === firstStandIn(access)?.value
  ) {
    knownAccess.site = access.site
    return known
  }
  const proxy = createProxy(access)
  cache.set(owner, byKey.set(name, proxy))
  return proxy
}

function blankFor(real: object): object {
  if (typeof real !== 'function') return Array.isArray(real) ? [] : {}
  return isConstructor(real) ? function () {}.bind(null) : () => {}
}

export function createProxy(access: Access): object {
  const real = access.value as object
  // An empty proxy target: a frozen one, or a module namespace, would forbid returning anything but the original.
  const blank = blankFor(real)
  const proxy: object = new Proxy(blank, {
    get: (_, key, receiver) => readMember(access, key, receiver === proxy ? real : receiver, proxy),
    set: (_, key, value, receiver) => Reflect.set(real, key, value, receiver === proxy ? real : receiver),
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
      dispatch(onReceiver(access, unwrap(thisArg)), unwrap(thisArg), args, undefined),
    construct: (_, args: unknown[], newTarget) => construct(access, args, newTarget === proxy ? real : newTarget),
    ...variableTraps(access),
  })
  // Node prints a proxy's target without running its traps, but honours this hook.
  const shown = () => (isEnvironment(real) ? { ...proxy } : real)
  Object.defineProperty(blank, Symbol.for('nodejs.util.inspect.custom'), { configurable: true, value: shown })
  proxies.set(proxy, access)
  return proxy
}

function readMember(access: Access, key: PropertyKey, receiver: unknown, proxy: object): unknown {
  const real = access.value as object
  if (key === 'constructor' || isCallHelper(real, key)) return Reflect.get(real, key, receiver)
  if (key === Symbol.hasInstance)
    return typeof real === 'function' && receiver === real ? hasInstance(access) : Reflect.get(real, key, receiver)
  if (key === PROMISIFY && typeof real === 'function') return promisified(access, proxy)
  const member = memberAccess(access, key, false, receiver)
  // A nested object keeps its identity unless the test has mocked something on it.
  const isMocked = !member.auto && typeof member.value === 'object' && hasMockOn(currentScope(), member.value)
  return isMocked ? createProxy(member) : release(member)
}

/** What the mock of a class makes counts as an instance, beside the real ones. */
function hasInstance(access: Access): (value: unknown) => boolean {
  return (value) =>
    madeByMocks.get(value as object) === access.value ||
    [access.value, doubleOf(access), firstStandIn(access)?.value].some(
      (type) =>
        typeof type === 'function' && (type === access.value || isObject(type.prototype)) && value instanceof type,
    )
}

/** A method that was taken off its object and is called on one, by `call` or `bind`, is that object's again. */
function onReceiver(access: Access, thisArg: unknown): Access {
  if (access.holder || !access.auto || !isObject(thisArg) || isProxy?.(thisArg)) return access
  const key = [access.key, (access.value as { name?: string }).name].find(
    (name) => name && peek(thisArg, name) === access.value,
  )
  return key === undefined ? access : { ...access, holder: thisArg, key, inModule: false }
}
