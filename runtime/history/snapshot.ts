/** Copies the plain objects and arrays among a call's arguments, so that later changes do not rewrite history. */
import { isProxy } from '../base/builtin.js'
import { lookupGetter, proxied, type Members } from '../objects/members.js'

export const MAX_DEPTH = 500
/** Up to this many entries, searching the pairs beats keeping a Map. */
const SHORT_LIST = 32

const isKnownProxy = isProxy ?? ((object: object) => proxied.has(object))

// The state of one snapshot. None of the program's code runs during one, so they cannot overlap.
let out: unknown[] = []
let index: Map<unknown, unknown> | undefined
let left = 0

/** A literal object or array, of any realm. Reading a proxy would run its traps, so a proxy is never plain. */
export function isPlain(value: unknown): value is object {
  if (typeof value !== 'object' || value === null || isKnownProxy(value)) return false
  const prototype = Object.getPrototypeOf(value) as object | null
  if (prototype === Array.prototype) return true
  if (Array.isArray(value)) return Array.isArray(prototype)
  const isLiteral = prototype === Object.prototype || prototype === null || Object.hasOwn(prototype, 'isPrototypeOf')
  return isLiteral && !(Symbol.toStringTag in value)
}

const NO_COPIES: unknown[] = []

/** `copies` has pairs of original and copy, flattened, and `copied` counts their members. */
export function snapshot(given: unknown[], budget: number) {
  if (!given.some(isPlain)) return { args: given.slice(), copies: NO_COPIES, copied: 0 }
  const copies = (out = [])
  left = budget
  const args = given.map((arg) => (isPlain(arg) ? copy(arg, 0) : arg))
  out = NO_COPIES
  index = undefined
  return { args, copies, copied: budget - left }
}

function copy(original: object, depth: number): unknown {
  const known = findCopy(original)
  if (known) return known
  if (depth >= MAX_DEPTH || (Array.isArray(original) && original.length > left)) return remember(original, original)
  const keys = enumerableKeys(original)
  if (keys.length > left) return remember(original, original)
  left -= keys.length
  let hasGetter = false
  for (let at = 0; at < keys.length && !hasGetter; at++)
    hasGetter = lookupGetter.call(original, keys[at] as PropertyKey) !== undefined
  const result = remember(original, hasGetter ? copyAroundGetters(original, keys) : copyShallow(original)) as Members
  for (let at = 0; at < keys.length; at++) {
    const key = keys[at] as PropertyKey
    const member = hasGetter && lookupGetter.call(original, key) ? undefined : result[key]
    if (isPlain(member)) result[key] = copy(member, depth + 1)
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

function findCopy(original: object): unknown {
  if (index) return index.get(original)
  for (let at = 0; at < out.length; at += 2) if (out[at] === original) return out[at + 1]
  return undefined
}

function remember(original: object, result: object): object {
  out.push(original, result)
  if (index) index.set(original, result)
  else if (out.length > SHORT_LIST) {
    index = new Map()
    for (let at = 0; at < out.length; at += 2) index.set(out[at], out[at + 1])
  }
  return result
}
