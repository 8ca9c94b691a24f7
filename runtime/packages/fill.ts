/** Puts our functions in real slots, and takes them out when another realm comes to use the same objects. */
import { isProxy } from '../base/builtin.js'
import { isClass, sourceOf, type Callable } from '../base/invoke.js'
import { isFilling } from '../base/slots.js'
import { shared } from '../base/store.js'
import { isBuiltinModule } from '../objects/builtins.js'
import { isEnvironment, noteCopy } from '../objects/environment.js'
import { declarersOf } from '../objects/files.js'
import { findDescriptor, isGuarded, isModule, isObject, lookupGetter, peek, type Members } from '../objects/members.js'
import type { Purpose } from './callers.js'
import { earlyFilling, lateFilling } from './functions.js'
import { updateImports } from './imports.js'
import { environmentFilling, valueFilling } from './values.js'

const undoings = shared('slots to empty', (): (() => void)[] => [])

/** Jest and Vitest's vm pools give each test file a realm, but all of them the same built-in modules. */
export function takeOverFromOtherRealm(): void {
  const board = process.getBuiltinModule('node:vm') as unknown as Record<symbol, (() => void)[] | undefined>
  const key = Symbol.for('ts-mockable/slots')
  if (board[key] !== undoings) for (const undo of board[key]?.splice(0).reverse() ?? []) undo()
  Object.defineProperty(board, key, { value: undoings, configurable: true })
}

/** For slots that no other realm will use. An undoing would keep their owner alive. */
export function forGood(fill: () => void): void {
  const { length } = undoings
  fill()
  undoings.length = length
}

function define(owner: object, key: PropertyKey, descriptor: PropertyDescriptor): void {
  const before = Object.getOwnPropertyDescriptor(owner, key)
  if (!Reflect.defineProperty(owner, key, descriptor)) return
  undoings.push(() => {
    const now = Object.getOwnPropertyDescriptor(owner, key)
    if (now?.value !== descriptor.value || now?.get !== descriptor.get) return
    if (before) Reflect.defineProperty(owner, key, before)
    else Reflect.deleteProperty(owner, key)
  })
}

export function put(owner: object, key: PropertyKey, value: unknown): void {
  const own = Object.getOwnPropertyDescriptor(owner, key)
  // In full, since the global object of a `vm` context makes what is left out read-only.
  if (!own?.set) return define(owner, key, { ...(own && !own.get ? own : { ...PLAIN, enumerable: !!own }), value })
  const before = (owner as Members)[key]
  ;(owner as Members)[key] = value
  undoings.push(() => (owner as Members)[key] === value && ((owner as Members)[key] = before))
}

const PLAIN = { writable: true, configurable: true }

/** Before any package can keep what is there. Functions on the function, such as `realpath.native`, are filled too. */
export function fillEarly(owner: object, key: string, purpose: Purpose = 'other'): void {
  const original = (owner as Members)[key] as Callable
  if (typeof original !== 'function' || isFilling(original)) return
  const filling = earlyFilling(owner, key, original, purpose)
  put(owner, key, filling)
  for (const name of Object.keys(filling)) if (/^[a-z]+$/.test(name)) fillEarly(filling, name, purpose)
  // So that `instance.constructor === Type` still holds.
  const { prototype } = original as { prototype?: object }
  if (/^[A-Z]/.test(key) && prototype?.constructor === original) put(prototype, 'constructor', filling)
}

const environments = shared('filled environments', (): object[] => [])

export function fillEnvironment(): void {
  const { env } = process
  if (isFilling(env)) return
  environments.push(environmentFilling(env))
  put(process, 'env', environments.at(-1))
  // Where a test has assigned to `process.env`, it mocks that object, and packages may have kept an earlier one.
  for (const filling of environments) noteCopy(filling, env)
}

/** At the first mock or spy of a member, or the first since someone else put something in its slot. */
export function fillLate(target: object, key: PropertyKey): void {
  if (isEnvironment(target)) return fillEnvironment()
  const inner = isModule(target) ? peek(target, 'default') : undefined
  const holder = isObject(inner) && Object.hasOwn(inner, key) && peek(inner, key) === peek(target, key) ? inner : target
  if (isProxy?.(holder) && !isFilling(holder)) return
  const wasFilled = undoings.length
  if (typeof peek(holder, key) === 'function') fillFunction(holder, key)
  else if (!isFilling(lookupGetter.call(holder, key)) && isShared(holder)) fillValue(holder, key)
  if (undoings.length > wasFilled && isBuiltinModule(holder)) updateImports()
}

function fillFunction(holder: object, key: PropertyKey): void {
  const original = (holder as Members)[key] as Callable
  if (isFilling(original) || isGuarded(holder, key)) return
  // A module's binding cannot be set. Nor need that of an auto-marked file be, whose importers are marked too.
  if (isModule(holder) && (lookupGetter.call(holder, key) || declarersOf(key, original).length > 0)) return
  // The language's own prototypes are left alone. Others are filled, so that a mock of the instance or of all will do.
  let owner = holder
  const isNative = !isClass(original) && sourceOf(original).endsWith('{ [native code] }')
  while (!isNative && owner && !Object.hasOwn(owner, key)) owner = Object.getPrototypeOf(owner) as object
  if (owner) put(owner, key, lateFilling(owner, key, original))
}

/** An accessor shows when an object is printed, so the program's own objects get none. */
function isShared(holder: object): boolean {
  const { navigator, performance } = globalThis as Members
  const isStream = (peek(holder, 'fd') as number) <= 2 || holder === process.stdout || holder === process.stderr
  return [globalThis, process, navigator, performance].includes(holder) || isStream || isBuiltinModule(holder)
}

function fillValue(holder: object, key: PropertyKey): void {
  if (key !== 'env') define(holder, key, valueFilling(holder, key, findDescriptor(holder, key) ?? PLAIN))
}
