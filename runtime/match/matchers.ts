import { shared } from '../base/store.js'
import { misuse } from '../base/errors.js'
import type { Matcher } from '../types/api.js'
import { originalOf } from './originals.js'

/**
 * A matcher that keeps what it matched.
 *
 * @example
 * const onDone: Captor<() => void> = capture()
 */
export interface Captor<Value> extends Matcher<Value> {
  /** From the latest matching call. Throws if there was none. */
  readonly value: Value
  /** From every matching call, oldest first. */
  readonly values: Value[]
}

/** Captures wait here until the whole call is known to match. */
const pending = shared('captures', () => ({ commits: undefined as ((callId: number) => void)[] | undefined }))

/** Has the shape of the runners' asymmetric matchers, so each kind works wherever the other does. */
class AsymmetricMatcher {
  readonly $$typeof = Symbol.for('jest.asymmetricMatcher')

  constructor(
    private readonly text: string,
    readonly asymmetricMatch: (value: unknown) => boolean,
  ) {}

  toString(): string {
    return this.text
  }

  toAsymmetricMatcher(): string {
    return this.text
  }
}

const matcher = <Value>(text: string, test: (value: unknown) => boolean) =>
  new AsymmetricMatcher(text, test) as unknown as Matcher<Value>

/** One of ours, or a runner's. */
export interface AnyMatcher {
  asymmetricMatch(value: unknown, testers?: unknown[]): unknown
  toAsymmetricMatcher?: () => string
  toString(): string
}

export function isMatcher(value: unknown): value is AnyMatcher {
  return (
    typeof value === 'object' && value !== null && typeof (value as AsymmetricMatcher).asymmetricMatch === 'function'
  )
}

/**
 * Matches any one argument or member, `undefined` included, but not a missing one.
 *
 * @example
 * assertCalled(Mailer, 'send', { args: ['ada@example.com', _] })
 */
export const _: Matcher<unknown> = matcher('_', () => true)

/**
 * Matches a value for which `predicate` is true.
 *
 * @example
 * assertCalled(Gateway, 'charge', { args: [is((cents) => cents > 0)] })
 */
export function is<Value>(predicate: (value: Value) => unknown): Matcher<Value> {
  if (typeof predicate !== 'function') {
    throw misuse('is() takes a function, such as is((n) => n > 0). To match a value, write the value itself.', is)
  }
  const text = predicate.name || String(predicate).replace(/\s+/g, ' ')
  return matcher(`is(${text.length > 40 ? `${text.slice(0, 39)}…` : text})`, (value) => {
    const verdict = predicate(value as Value)
    if (verdict instanceof Promise)
      throw misuse('is() was given an async predicate, which would match everything. Make it synchronous.')
    return Boolean(verdict)
  })
}

/**
 * Matches this very object, whatever it held at the call, and no equal one.
 *
 * @example
 * assertCalled(Queue, 'push', { args: [same(job)] })
 */
export function same<Value>(reference: Value): Matcher<Value> {
  return matcher('same(…)', (value) => Object.is(originalOf(value), reference) || Object.is(value, reference))
}

/**
 * Matches anything, and keeps it if the rest of the call matches too.
 *
 * @example
 * const onDone = capture<() => void>()
 * assertCalled(Queue, 'drain', { args: [onDone] })
 * onDone.value()
 */
export function capture<Value = unknown>(): Captor<Value> {
  const values: Value[] = []
  // A call is often examined twice, by a mock and by an assertion, or by two assertions.
  const examinedIn = new Map<number, unknown>()
  const captor = matcher<Value>('capture()', (value) => {
    const { commits } = pending
    if (!commits) return values.push(value as Value) > 0
    commits.push((callId) => {
      if (!examinedIn.has(callId)) examinedIn.set(callId, commits)
      if (examinedIn.get(callId) === commits) values.push(value as Value)
    })
    return true
  })
  return Object.defineProperties(captor, {
    values: { value: values },
    value: {
      get() {
        if (values.length > 0) return values.at(-1)
        throw misuse(
          'This captor is empty: no call has matched it. Put it in the `args` of assertCalled() or mock() before reading it.',
        )
      },
    },
  }) as Captor<Value>
}

/** Runs a comparison. Captors keep what they saw only if it succeeds and `callId` is given. */
export function capturing(callId: number | undefined, compare: () => boolean): boolean {
  const outer = pending.commits
  const commits: ((callId: number) => void)[] = (pending.commits = [])
  try {
    const matched = compare()
    if (matched && callId !== undefined) for (const commit of commits) commit(callId)
    return matched
  } finally {
    pending.commits = outer
  }
}
