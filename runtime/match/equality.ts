import { misuse } from '../base/errors.js'
import { isPlain, MAX_DEPTH } from '../history/snapshot.js'
import { isObject, unwrap, type Members } from '../objects/members.js'
import { absentValues } from '../scope/links.js'
import { contentsOf, isError, tagOf, type Contents } from './contents.js'
import { isMatcher, type AnyMatcher } from './matchers.js'

type Compare = (expected: unknown, actual: unknown) => boolean

/** Deep, exact equality, with matchers. `uncopied` are parts of `actual` whose contents at the call are unknown. */
export function isEqual(expected: unknown, actual: unknown, uncopied?: Set<unknown>): boolean {
  if (!isObject(expected) && typeof actual !== 'function') return Object.is(expected, actual)
  const exactly: Compare = (a, b) => {
    if (isMatcher(a)) return a === b || satisfies(a, b)
    if (typeof b === 'function') absentValues.get(b)?.()
    if (!isObject(a) || !isObject(b)) return Object.is(a, b)
    if (uncopied?.has(b) && isPlain(a) && Array.isArray(a) === Array.isArray(b)) {
      throw misuse(
        `An argument was too large or too deep (over ${MAX_DEPTH} levels) to copy when it was recorded, so it cannot be ` +
          'compared as it was at the call. Match it with same(), is() or _, or raise configure({ maxCopied }).',
      )
    }
    return unwrap(a) === unwrap(b) || (isSameKind(a, b) && holdTheSame(unwrap(a), unwrap(b), exactly))
  }
  try {
    return exactly(expected, actual)
  } catch (error) {
    if (!(error instanceof Error) || !/call stack|too much recursion/.test(error.message)) throw error
    throw misuse('An argument is nested too deeply to compare. Match it with same(), is() or _.')
  }
}

/** By the name of the class, since an object from another realm has other prototypes. */
export function isSameKind(a: object, b: object): boolean {
  const nameOf = (object: object) =>
    (Object.getPrototypeOf(object) as { constructor?: { name?: string } } | null)?.constructor?.name ?? 'Object'
  return nameOf(a) === nameOf(b) && tagOf(a) === tagOf(b)
}

/** Where Vitest and Jest keep what `expect.addEqualityTesters` was given. */
const RUNNER_STATE = Symbol.for('$$jest-matchers-object')

/** Vitest's matchers take their testers as an argument. Jest's, and custom ones, read the runner's list. */
function satisfies(matcher: AnyMatcher, actual: unknown): boolean {
  const state = (globalThis as Members)[RUNNER_STATE] as { customEqualityTesters?: unknown[] } | undefined
  const testers = state?.customEqualityTesters ?? []
  if (!('getMatcherContext' in matcher) || testers.includes(tester))
    return Boolean(matcher.asymmetricMatch(actual, testers))
  testers.push(tester)
  try {
    return Boolean(matcher.asymmetricMatch(actual, testers))
  } finally {
    testers.splice(testers.indexOf(tester), 1)
  }
}

/** Left alone, a runner's matcher compares only enumerable members. It keeps its lenient rules where those are all. */
function tester(
  this: { equals(a: unknown, b: unknown, testers: unknown[]): boolean },
  a: unknown,
  b: unknown,
  testers: unknown[],
): boolean | undefined {
  if (!isObject(a) || !isObject(b) || isPlain(a) || isPlain(b) || isError(a)) return undefined
  if (unwrap(a) === unwrap(b)) return true
  const isAllInSight = (object: object) => {
    const contents = contentsOf(object)
    return contents && !contents.items && contents.keys.every((key) => Object.hasOwn(object, key))
  }
  if (isAllInSight(a) && isAllInSight(b)) return undefined
  return tagOf(a) === tagOf(b) && holdTheSame(unwrap(a), unwrap(b), (x, y) => this.equals(x, y, testers))
}

/** The pairs being compared. One that is met again is in a cycle, and has shown no difference so far. */
const open: [object, object][] = []

function holdTheSame(a: object, b: object, compare: Compare): boolean {
  if (isNode(a) && isNode(b)) return a.isEqualNode(b)
  if (isKey(a) && isKey(b)) return a.equals(b)
  if (Array.isArray(a) && a.length !== (b as unknown[]).length) return false
  if (open.some((pair) => pair[0] === a && pair[1] === b)) return true
  const [wanted, got] = [contentsOf(a), contentsOf(b)]
  if (!wanted || !got || wanted.keys.length !== got.keys.length) return false
  const keys = new Set(got.keys)
  open.push([a, b])
  try {
    for (const key of wanted.keys)
      if (!keys.has(key) || !compare((a as Members)[key], (b as Members)[key])) return false
    return haveSameItems(wanted, got, compare)
  } finally {
    open.pop()
  }
}

const isNode = (object: object): object is { isEqualNode(other: object): boolean } =>
  'nodeType' in object && typeof (object as Members).isEqualNode === 'function'

const isKey = (object: object): object is { equals(other: object): boolean } =>
  tagOf(object) === 'KeyObject' && 'equals' in object

function haveSameItems({ items: wanted = [], unordered }: Contents, { items: got = [] }: Contents, compare: Compare) {
  if (wanted.length !== got.length) return false
  if (unordered) return canPair(Array.from(wanted), Array.from(got), unordered, compare)
  for (let at = 0; at < wanted.length; at++) if (!compare(wanted[at], got[at])) return false
  return true
}

/** Gives each wanted item one of its own. A matcher may have to give up the one it took first. */
function canPair(wanted: unknown[], got: unknown[], kind: 'set' | 'map', compare: Compare): boolean {
  const keyOf = (item: unknown) => (kind === 'map' ? (item as unknown[])[0] : item)
  const positions = new Map(got.map((item, at) => [keyOf(item), at]))
  const takers = new Map<number, unknown>()
  const assign = (item: unknown, tried: Set<number>): boolean => {
    const take = (at: number) => {
      if (tried.has(at) || !compare(item, got[at])) return false
      if (takers.has(at) && !assign(takers.get(at), tried.add(at))) return false
      takers.set(at, item)
      return true
    }
    const likely = positions.get(keyOf(item))
    if (likely !== undefined && take(likely)) return true
    return got.some((_, at) => !takers.has(at) && take(at)) || got.some((_, at) => takers.has(at) && take(at))
  }
  return wanted.every((item) => assign(item, new Set()))
}
