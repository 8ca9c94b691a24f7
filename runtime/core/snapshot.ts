/** Copies the plain objects and arrays among a call's arguments, so that later changes do not rewrite history. */
import { builtin } from './builtin.js'
import { store } from './store.js'
import type { Members } from './target.js'

/** Pairs of original and copy, flattened. An object that was too large to copy is paired with itself. */
export type Copies = object[]

export const MAX_DEPTH = 500
/** Up to this many entries, searching `copies` beats keeping a Map. */
const SHORT_LIST = 32

const isProxy = builtin('node:util')?.types.isProxy ?? ((object: object) => store.views.has(object))
const lookupGetter = (Object.prototype as unknown as { __lookupGetter__: (key: PropertyKey) => unknown })
  .__lookupGetter__

interface Walk {
  readonly copies: Copies
  index: Map<object, object> | undefined
  budget: number
}

/** A literal object or array, of any realm. Reading a proxy would run its traps, so a proxy is never plain. */
export function isPlain(value: unknown): value is object {
  if (typeof value !== 'object' || value === null || isProxy(value)) return false
  const prototype = Object.getPrototypeOf(value) as object | null
  if (prototype === Array.prototype) return true
  if (Array.isArray(value)) return Array.isArray(prototype)
  const isLiteral = prototype === Object.prototype || prototype === null || Object.hasOwn(prototype, 'isPrototypeOf')
  return isLiteral && !(Symbol.toStringTag in value)
}

/** Replaces `call.args` with a copy, and returns how many values were copied. */
export function snapshot(call: { args: unknown[]; copies: Copies | undefined }, budget: number): number {
  const { args } = call
  let walk: Walk | undefined
  for (let index = 0; index < args.length; index++) {
    const arg = args[index]
    if (!isPlain(arg)) continue
    if (!walk) {
      walk = { copies: [], index: undefined, budget }
      call.args = args.slice()
    }
    call.args[index] = copy(arg, walk, 0)
  }
  if (!walk) return 0
  call.copies = walk.copies.slice()
  return budget - walk.budget
}

function copy(original: object, walk: Walk, depth: number): object {
  const known = findCopy(original, walk)
  if (known) return known
  const isArray = Array.isArray(original)
  if (depth >= MAX_DEPTH || (isArray && original.length > walk.budget)) return remember(original, original, walk)
  const keys = Object.keys(original)
  if (keys.length > walk.budget) return remember(original, original, walk)
  walk.budget -= keys.length
  const blank = isArray
    ? new Array<unknown>(original.length)
    : Object.getPrototypeOf(original)
      ? {}
      : (Object.create(null) as object)
  const result = remember(original, blank, walk)
  for (const key of keys) copyMember(original, result, key, walk, depth)
  for (const key of Object.getOwnPropertySymbols(original)) {
    if (Object.prototype.propertyIsEnumerable.call(original, key)) copyMember(original, result, key, walk, depth)
  }
  return result
}

function copyMember(original: object, result: object, key: PropertyKey, walk: Walk, depth: number): void {
  if (lookupGetter.call(original, key)) {
    Object.defineProperty(result, key, { enumerable: true, configurable: true, get: () => (original as Members)[key] })
    return
  }
  const member = (original as Members)[key]
  const value = isPlain(member) ? copy(member, walk, depth + 1) : member
  if (key === '__proto__')
    Object.defineProperty(result, key, { enumerable: true, configurable: true, writable: true, value })
  else (result as Members)[key] = value
}

function findCopy(original: object, { copies, index }: Walk): object | undefined {
  if (index) return index.get(original)
  for (let at = 0; at < copies.length; at += 2) if (copies[at] === original) return copies[at + 1]
  return undefined
}

function remember(original: object, result: object, walk: Walk): object {
  const { copies } = walk
  copies.push(original, result)
  if (walk.index) walk.index.set(original, result)
  else if (copies.length > SHORT_LIST) {
    walk.index = new Map()
    for (let at = 0; at < copies.length; at += 2) walk.index.set(copies[at] as object, copies[at + 1] as object)
  }
  return result
}
