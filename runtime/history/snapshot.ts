/** Copies the plain objects and arrays among a call's arguments, so that later changes do not rewrite history. */
import { isProxy } from '../base/builtin.js'
import { lookupGetter, proxied, type Members } from '../objects/members.js'

export const MAX_DEPTH = 500
/** Up to this many entries, searching the pairs beats keeping a Map. */
const SHORT_LIST = 32

const isKnownProxy = isProxy ?? ((object: object) => proxied.has(object))

// The state of one snapshot. None of the program's code runs during one, so they cannot overlap.
let out: unknown[] = []
let copiesStart = 0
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

/** Appends the arguments to `cells`, then pairs of original and copy. Returns how many members were copied. */
export function snapshot(args: unknown[], cells: unknown[], budget: number): number {
  const start = cells.length
  for (let position = 0; position < args.length; position++) cells.push(args[position])
  out = cells
  copiesStart = cells.length
  left = budget
  for (let position = 0; position < args.length; position++) {
    const arg = args[position]
    if (isPlain(arg)) cells[start + position] = copy(arg, 0)
  }
  out = NOTHING
  index = undefined
  return budget - left
}

const NOTHING: unknown[] = []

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
  for (let at = copiesStart; at < out.length; at += 2) if (out[at] === original) return out[at + 1]
  return undefined
}

function remember(original: object, result: object): object {
  out.push(original, result)
  if (index) index.set(original, result)
  else if (out.length - copiesStart > SHORT_LIST) {
    index = new Map()
    for (let at = copiesStart; at < out.length; at += 2) index.set(out[at], out[at + 1])
  }
  return result
}
