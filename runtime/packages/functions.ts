/** What stands in a function's slot: it asks the running scope, and otherwise calls the original. */
import { isConstructor, type Callable } from '../base/invoke.js'
import { slots } from '../base/slots.js'
import { shared } from '../base/store.js'
import type { Access } from '../calls/access.js'
import { construct, dispatch } from '../calls/dispatch.js'
import { promisified, PROMISIFY } from '../calls/promisify.js'
import { functionProxy } from '../calls/proxy.js'
import { trace } from '../calls/trace.js'
import { rootAccess } from '../calls/walk.js'
import { noteUnrecorded } from '../history/history.js'
import { noteRealCall } from '../misses/real-calls.js'
import { isObject, type Members } from '../objects/members.js'
import { nearestOpen } from '../rules/late.js'
import { everWatched, watchedAs } from '../rules/watch.js'
import { Memory } from '../scope/cache.js'
import { currentScope } from '../scope/current.js'
import { perScope } from '../scope/scope.js'
import { CALLBACK, callingSite, callers, carryException, type Purpose } from './callers.js'
import { isBeneathWrapper } from './wrappers.js'

interface Slot {
  readonly owner: object
  readonly key: PropertyKey
  readonly purpose: Purpose
  /** The function that tests and marked code know the member by. */
  value: object
  /** For a slot that was filled before any test. The calls of others depend on their `this`. */
  readonly memory: Memory | undefined
}

const { apply, construct: create } = Reflect

const running = shared('slot calls', () => ({
  /** A test may mock what our own code is built on. */
  isDeciding: false,
  /** A late slot whose original is running. That may be someone's wrapper around an early slot of the same name. */
  passing: undefined as Slot | undefined,
}))

/** Calls that no test watches have their caller read this often in a scope. After that, they count as a package's. */
const MAX_LOOKS = 100
const looks = perScope('looks at callers', () => new Map<Slot, number>())
const UNREAD = { ...CALLBACK, at: 'a call that was too frequent to trace' }

/** Nothing when the original is to run. */
function route(slot: Slot, callee: object, thisArg: unknown): Access | undefined {
  const { passing } = running
  if (!slots.isOn || running.isDeciding || slots.tools > 0) return undefined
  if (slot.memory && passing?.owner === slot.owner && passing.key === slot.key) return undefined
  if (isBeneathWrapper(slot.owner, slot.key, slot.value)) return undefined
  running.isDeciding = true
  try {
    return slot.memory?.has(true) ? undefined : decide(slot, callee, thisArg)
  } finally {
    running.isDeciding = false
  }
}

function decide(slot: Slot, callee: object, thisArg: unknown): Access | undefined {
  const { owner, key, value, memory } = slot
  const origin = currentScope()
  const scope = nearestOpen(origin)
  const isKnown = everWatched.values.has(value) || everWatched.keys.has(key)
  if (!scope && !isKnown) return void memory?.add(true)
  const holder = memory ? owner : isObject(thisArg) ? thisArg : undefined
  let access: Access = { ...rootAccess(value, CALLED), holder, key, inModule: memory !== undefined || !holder }
  let isWanted = isKnown && (origin !== scope || watchedAs(scope, access) !== undefined)
  if (isKnown && !isWanted && memory) {
    // Under another name, as `net.createConnection` is `net.connect`.
    const detached = { ...access, holder: undefined }
    if ((isWanted = watchedAs(scope, detached) !== undefined)) access = detached
  }
  if (!isWanted && !memory && scope?.kind !== 'suite' && scope && !trace) return undefined
  const site = callingSite(callee, slot.purpose)
  if (isWanted) return site && { ...access, site }
  const count = site || !scope ? 0 : (looks.of(scope).get(slot) ?? 0) + 1
  if (scope && count > 0) looks.of(scope).set(slot, count)
  if (!site && count <= MAX_LOOKS) return undefined
  access.site = site ?? UNREAD
  if (site) trace?.(scope, access)
  if (scope && memory) noteUnrecorded(scope, access, 'unwatched')
  if (!site || noteRealCall(scope, access)) memory?.add(true)
  return undefined
}

const CALLED = { ...CALLBACK, call: true }

function answer(access: Access, thisArg: unknown, args: unknown[], newTarget: unknown): unknown {
  return newTarget ? construct(access, args, newTarget) : dispatch(access, thisArg, args, undefined)
}

const early = shared('early slots', () => new WeakMap<object, Callable>())

/** For a slot that is filled before packages load. One original has one, whichever slots hold it. */
export function earlyFilling(owner: object, key: PropertyKey, original: Callable, purpose: Purpose): Callable {
  const known = early.get(original)
  if (known) return known
  const slot: Slot = { owner, key, purpose, value: original, memory: new Memory() }
  // A watcher's listener must keep its identity.
  const callsBack = purpose === 'effect' ? !/watch/.test(String(key)) : /^set[TI]/.test(String(key))
  const filling = lookLike(original, (thisArg, args, newTarget) => {
    const access = route(slot, filling, thisArg)
    if (access) return answer(access, thisArg, args, newTarget)
    if (callsBack && callers.except.length > 0 && currentScope()) args = carryException(filling, args)
    if (!newTarget) return apply(original, thisArg, args)
    return create(original, args, (newTarget === filling ? original : newTarget) as Callable) as unknown
  })
  const descriptors: Record<PropertyKey, PropertyDescriptor> = Object.getOwnPropertyDescriptors(original)
  const hook = (original as unknown as Members)[PROMISIFY] as Callable | undefined
  if (hook) descriptors[PROMISIFY] = { value: hookFor(slot, hook) }
  for (const name of ['arguments', 'caller']) delete descriptors[name]
  slots.filled.set(Object.defineProperties(filling, descriptors), { original, isLate: false })
  early.set(original, filling)
  return (slot.value = filling)
}

/** That of a timer is its twin in `node:timers/promises`, which has a slot of its own. */
function hookFor(slot: Slot, hook: Callable): Callable {
  const twin = early.get(hook)
  if (twin) return twin
  const filling = lookLike(hook, (thisArg, args) => {
    const access = route(slot, filling, thisArg)
    const mocked = access && promisified(access, functionProxy(access))
    return apply(mocked ?? hook, thisArg, args)
  })
  return Object.defineProperty(filling, 'name', { value: hook.name })
}

function lookLike(original: Callable, run: (thisArg: unknown, args: unknown[], newTarget?: unknown) => unknown) {
  // Only a method has a `this` and is no constructor.
  const methods: Record<string, Callable> = {
    method(this: unknown, ...args: unknown[]) {
      return run(this, args)
    },
  }
  function constructible(this: unknown, ...args: unknown[]) {
    return run(this, args, new.target)
  }
  const prototype = Object.getPrototypeOf(original) as object
  return Object.setPrototypeOf(isConstructor(original) ? constructible : methods.method, prototype) as Callable
}

/** For a slot that waits for its first mock. The original may have state of its own, so this is a proxy. */
export function lateFilling(owner: object, key: PropertyKey, original: Callable): Callable {
  const slot: Slot = { owner, key, purpose: 'other', value: original, memory: undefined }
  function call(_: unknown, thisArg: unknown, args: unknown[]): unknown {
    const access = route(slot, call, thisArg)
    const outer = running.passing
    running.passing = slot
    try {
      return access ? answer(access, thisArg, args, undefined) : apply(original, thisArg, args)
    } finally {
      running.passing = outer
    }
  }
  function make(_: unknown, args: unknown[], given: object): object {
    const access = route(slot, make, undefined)
    const newTarget = (given === filling ? original : given) as Callable
    return (access ? answer(access, undefined, args, newTarget) : create(original, args, newTarget)) as object
  }
  const filling = new Proxy<Callable>(original, { apply: call, construct: make })
  slots.filled.set(filling, { original, isLate: true })
  return filling
}
