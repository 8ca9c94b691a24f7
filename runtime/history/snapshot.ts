/** Copies the plain objects and arrays among a call's arguments, so that later changes do not rewrite history. */
import { isProxy } from '../base/builtin.js'
import { lookupGetter, proxied, type Members } from '../objects/members.js'

export const MAX_DEPTH = 500

const isKnownProxy = isProxy ?? ((object: object) => proxied.has(object))

/** A literal object or array, of any realm. Reading a proxy would run its traps, so a proxy is never plain. */
export function isPlain(value: unknown): value is object {
  if (typeof value !== 'object' || value === null || isKnownProxy(value)) return false
  const prototype = Object.getPrototypeOf(value) as object | null
  if (prototype === Array.prototype) return true
  if (Array.isArray(value)) return Array.isArray(prototype)
  const isLiteral = prototype === Object.prototype || prototype === null || Object.hasOwn(prototype, 'isPrototypeOf')
  return isLiteral && !(Symbol.toStringTag in value)
}

export interface Snapshot {
  readonly args: unknown[]
  /** By original. An object that was too large to copy is its own copy. */
  readonly copies: Map<object, object> | undefined
  /** How many more members might have been copied. */
  left: number
}

export function snapshot(given: unknown[], budget: number): Snapshot {
  const taken = { args: given.slice(), copies: given.some(isPlain) ? new Map() : undefined, left: budget }
  if (taken.copies) for (const [at, arg] of given.entries()) if (isPlain(arg)) taken.args[at] = copy(arg, 0, taken)
  return taken
}

function copy(original: object, depth: number, taken: Snapshot): object {
  const copies = taken.copies as Map<object, object>
  const known = copies.get(original)
  if (known) return known
  const isTooLarge = depth >= MAX_DEPTH || (Array.isArray(original) && original.length > taken.left)
  const keys = isTooLarge ? undefined : enumerableKeys(original)
  if (!keys || keys.length > taken.left) return (copies.set(original, original), original)
  taken.left -= keys.length
  const hasGetter = keys.some((key) => lookupGetter.call(original, key))
  const result = (hasGetter ? copyAroundGetters(original, keys) : copyShallow(original)) as Members
  copies.set(original, result)
  for (const key of keys) {
    const member = hasGetter && lookupGetter.call(original, key) ? undefined : result[key]
    if (isPlain(member)) result[key] = copy(member, depth + 1, taken)
  }
  return result
}

export function enumerableKeys(object: object): PropertyKey[] {
  const symbols = Object.getOwnPropertySymbols(object)
  if (symbols.length === 0) return Object.keys(object)
  return [
    ...Object.keys(object),
    ...symbols.filter((symbol) => Object.prototype.propertyIsEnumerable.call(object, symbol)),
  ]
}

function copyShallow(original: object): object {
  return Array.isArray(original) ? Object.assign(new Array<unknown>(original.length), original) : { ...original }
}

/** A getter in the copy reads the original's, if anyone ever asks. */
function copyAroundGetters(original: object, keys: PropertyKey[]): object {
  const result = Array.isArray(original) ? new Array<unknown>(original.length) : {}
  for (const key of keys) {
    const get = () => (original as Members)[key]
    const member = lookupGetter.call(original, key) ? { get } : { value: get(), writable: true }
    Object.defineProperty(result, key, { ...member, enumerable: true, configurable: true })
  }
  return result
}
