/** Reads what an object holds, running as little of the program's code as it can. */
import { builtin } from '../base/builtin.js'
import { isFilling, unfilled } from '../base/slots.js'
import { shared } from '../base/store.js'
import { isEnvironment } from './environment.js'

export type Members = Record<PropertyKey, unknown>

export function isObject(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null)
}

/** Where each lasting proxy points. */
export const proxied = shared('proxies', () => new WeakMap<object, Pointed>())

interface Pointed {
  readonly holder: object | undefined
  readonly key: PropertyKey | undefined
  readonly value: unknown
}

/** `fn` is a lasting proxy of this very member, so a call of it is a call of the member already. */
export function isProxyOf(fn: object, holder: unknown, key: PropertyKey | undefined): boolean {
  const access = proxied.get(fn)
  return access !== undefined && holder !== undefined && access.holder === holder && access.key === key
}

/** The object behind a lasting proxy; anything else as it is. */
export function unwrap<T>(value: T): T {
  const access = isObject(value) ? proxied.get(value) : undefined
  return access ? (access.value as T) : value
}

export function findDescriptor(object: object, key: PropertyKey): PropertyDescriptor | undefined {
  for (let owner: object | null = object; owner; owner = Object.getPrototypeOf(owner) as object | null) {
    const descriptor = Object.getOwnPropertyDescriptor(owner, key)
    if (descriptor) return descriptor
  }
  return undefined
}

/** An ES module namespace, compiled CommonJS exports, or the copy that CommonJS interop makes for `import * as`. */
export function isModule(object: object): boolean {
  const members = object as Members
  if (members[Symbol.toStringTag] === 'Module' || members.__esModule === true) return true
  const inner: unknown = Object.getOwnPropertyDescriptor(object, 'default')?.value
  if (isObject(inner)) return Object.keys(object).every((key) => key === 'default' || key in inner)
  return isBundledNamespace(object)
}

/** esbuild leaves a namespace unmarked, but gives it only fixed getters that bear their members' names. */
function isBundledNamespace(object: object): boolean {
  if (Array.isArray(object) || ArrayBuffer.isView(object)) return false
  for (const key in object) {
    const descriptor: { get?: { name: string }; configurable?: boolean } =
      Object.getOwnPropertyDescriptor(object, key) ?? {}
    return !descriptor.configurable && descriptor.get?.name === key
  }
  return false
}

/** A getter that may do anything. Those of a module, of the global object and of `node:fs` only give a binding. */
export function isGuarded(object: object, key: PropertyKey): boolean {
  const getter = lookupGetter.call(object, key)
  if (!getter || isFilling(getter) || object === globalThis || isModule(object)) return false
  return !(typeof key === 'string' && key.endsWith('Stream') && object === builtin('node:fs'))
}

/** Reads a member without running the program's own code. */
export function peek(object: object, key: PropertyKey): unknown {
  try {
    return isGuarded(object, key) ? undefined : unfilled((object as Members)[key])
  } catch {
    // A binding in an import cycle that is not yet initialised.
    return undefined
  }
}

/** The names that an object offers: its own and its class's, but not those of every object or function. */
export function memberNames(object: object): string[] {
  const names = new Set<string>()
  for (let owner: object | null = object; owner && !isRootPrototype(owner, object);) {
    for (const name of Object.getOwnPropertyNames(owner)) if (!isPlumbing(owner, name)) names.add(name)
    owner = Object.getPrototypeOf(owner) as object | null
  }
  return [...names]
}

/** Is `key` one of `memberNames(object)`, or a symbol held in the same way? */
export function offers(object: object, key: PropertyKey): boolean {
  for (let owner: object | null = object; owner && !isRootPrototype(owner, object);) {
    if (Object.hasOwn(owner, key)) return !isPlumbing(owner, key)
    owner = Object.getPrototypeOf(owner) as object | null
  }
  return false
}

/** `in` is false for an unset variable, and for what a Proxy makes up on demand, as database and RPC clients do. */
export function has(object: object, key: PropertyKey): boolean {
  return key in object || isEnvironment(object) || (object as Members)[key] !== undefined
}

/** Object.prototype or Function.prototype, of any realm. */
function isRootPrototype(owner: object, start: object): boolean {
  return (
    owner !== start &&
    (Object.hasOwn(owner, 'isPrototypeOf') ||
      (typeof owner === 'function' && owner.name === '' && Object.hasOwn(owner, 'bind')))
  )
}

const FUNCTION_PLUMBING = new Set<PropertyKey>(['name', 'length', 'arguments', 'caller'])

export function isPlainObject(object: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(object)
  return prototype === null || Object.getPrototypeOf(prototype) === null
}

function isPlumbing(owner: object, key: PropertyKey): boolean {
  if (key === 'constructor' || key === '__esModule' || key === 'module.exports' || key === Symbol.toStringTag)
    return true
  return typeof owner === 'function' && FUNCTION_PLUMBING.has(key)
}

/** The getter that a read would run, inherited or not. It is much quicker than a descriptor. */
export const lookupGetter = (Object.prototype as unknown as { __lookupGetter__: (key: PropertyKey) => unknown })
  .__lookupGetter__
