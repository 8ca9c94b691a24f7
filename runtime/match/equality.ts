import { arrayBufferEquality, equals, iterableEquality, type Tester } from '@jest/expect-utils'
import { isPlain, MAX_DEPTH } from '../history/snapshot.js'
import { findDescriptor, isObject, memberNames, unwrap, type Members } from '../target/members.js'
import { misuse } from '../base/errors.js'

const tagOf = (value: unknown) => Object.prototype.toString.call(value).slice(8, -1)

/** Nothing can be read from these, so any two would look equal. */
const OPAQUE = new Set(['Promise', 'WeakMap', 'WeakSet', 'WeakRef', 'Generator', 'AsyncGenerator', 'Blob', 'File'])

/** By the name of the class, since an object from another realm has other prototypes. */
function kindOf(object: object): unknown {
  const name = (Object.getPrototypeOf(object) as { constructor?: { name?: string } } | null)?.constructor?.name
  return name ?? 'Object'
}

/** `#fields` cannot be read, so such an instance is known only by its getters. */
function hasPrivateState(object: object): boolean {
  for (
    let type: unknown = object.constructor;
    typeof type === 'function' && type !== Object;
    type = Object.getPrototypeOf(type)
  ) {
    if (/\bthis\.#/.test(Function.prototype.toString.call(type))) return true
  }
  return false
}

const exactly: Tester = function (expected: unknown, actual: unknown, testers) {
  if (!isObject(expected) || !isObject(actual)) return undefined
  if (unwrap(expected) === unwrap(actual)) return true
  if (kindOf(expected) !== kindOf(actual) || OPAQUE.has(tagOf(actual))) return false
  if (tagOf(actual) === 'Error') {
    const parts = (error: object) => [
      { ...error },
      ...['name', 'message', 'cause', 'errors'].map((key) => (error as Members)[key]),
    ]
    return this.equals(parts(expected), parts(actual), testers, true)
  }
  if (ArrayBuffer.isView(expected) && ArrayBuffer.isView(actual)) return haveSameBytes(expected, actual)
  // Comparing an iterator would use it up.
  if (Symbol.iterator in actual && 'next' in actual) return false
  if (tagOf(actual) === 'Object' && !(Symbol.iterator in actual) && hasPrivateState(actual)) {
    const getters = memberNames(actual).filter((key) => findDescriptor(actual, key)?.get !== undefined)
    const read = (object: object) => getters.map((key) => (object as Members)[key])
    if (getters.length === 0 || !this.equals(read(expected), read(actual), testers, true)) return false
  }
  return isPlain(actual) ? undefined : collections.call(this, expected, actual, testers)
}

/** The library's comparison of Maps and Sets is lenient about their contents; this makes it exact. */
const collections: Tester = function (expected: unknown, actual: unknown, testers) {
  const strictly: Tester = (a: unknown, b: unknown) => equals(a, b, testers, true)
  if (open.some(([a, b]) => a === expected && b === actual)) return true
  open.push([expected, actual])
  try {
    return arrayBufferEquality(expected, actual) ?? iterableEquality(expected, actual, [strictly])
  } finally {
    open.pop()
  }
}
const open: [unknown, unknown][] = []

function haveSameBytes(a: ArrayBufferView, b: ArrayBufferView): boolean {
  const bytes = (view: ArrayBufferView) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength)
  const other = bytes(b)
  return a.byteLength === b.byteLength && bytes(a).every((byte, index) => byte === other[index])
}

/** Deep, exact equality, with matchers. `uncopied` are parts of `actual` whose contents at the call are unknown. */
export function isEqual(expected: unknown, actual: unknown, uncopied?: Set<unknown>): boolean {
  if (!isObject(expected)) return Object.is(expected, actual)
  const refuseUncopied: Tester = (pattern: unknown, value: unknown) => {
    if (!uncopied?.has(value) || !isPlain(pattern) || Array.isArray(pattern) !== Array.isArray(value)) return undefined
    throw misuse(
      `An argument was too large or too deep (over ${MAX_DEPTH} levels) to copy when it was recorded, so it cannot be ` +
        'compared as it was at the call. Match it with same(), is() or _, or raise configure({ maxCopied }).',
    )
  }
  try {
    return equals(expected, actual, uncopied ? [refuseUncopied, exactly] : [exactly], true)
  } catch (error) {
    if (!(error instanceof Error) || !/call stack|too much recursion/.test(error.message)) throw error
    throw misuse('An argument is nested too deeply to compare. Match it with same(), is() or _.')
  }
}
