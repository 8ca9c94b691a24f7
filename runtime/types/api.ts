import type { ForeignMatcher } from './foreign.js'
import type { ArgsOf, ResultOf } from './signature.js'

/**
 * What a mock does when it is used. Made by `returns`, `throws`, `sequence` and their kin.
 *
 * @example
 * const offline: Answer<never> = throws(new Error('offline'))
 */
export interface Answer<Result, Args = never> {
  /** Carries the types; absent at run time. */
  readonly '~answer': { result: Result; args: Args }
}

/**
 * Answers that take turns. Made by `sequence` and `cycle`.
 *
 * @example
 * const flaky: Steps<number | Answer<never>> = sequence(throws(new Error('busy')), 1)
 */
export interface Steps<Step, Wanted = Step> {
  /** Carries the type; absent at run time. */
  readonly '~steps': Step
  /** Lets the mock tell an implementation among the steps the types of its parameters. */
  '~wanted'?(step: Wanted): void
}

/**
 * Stands for an argument, or part of one. Made by `_`, `is`, `same` and `capture`.
 *
 * @example
 * const positive: Matcher<number> = is((amount) => amount > 0)
 */
export interface Matcher<Value> {
  /** Carries the type; absent at run time. */
  '~matcher'(value: Value): void
}

type Opaque = ((...args: never) => unknown) | Date | RegExp | Error | Promise<unknown>

/** A value in which a matcher may stand at any depth. */
export type Pattern<T> = Matcher<T> | T | Structure<T> | MapPattern<T> | Hints<T> | ForeignMatcher<ObjectsIn<T>>

type ObjectsIn<T> = Exclude<Extract<T, object>, Opaque | readonly unknown[]>

type Parts<T> = { readonly [Key in keyof T]: Pattern<T[Key]> }

/** An array that is no tuple is written out as one: `Parts` would never finish with a type that holds arrays of itself. */
type Structure<T> = T extends Opaque
  ? never
  : T extends readonly (infer Item)[]
    ? Item[] extends T
      ? readonly Pattern<Item>[]
      : Parts<T>
    : T extends object
      ? Parts<T>
      : never

/** No value has this type. It repeats `Parts` outside any condition, where `is` can infer from it. */
type Hints<T> = { readonly [Key in keyof T as Key]: Pattern<T[Key]> } & (T extends unknown ? never : unknown)

type MapPattern<T> = T extends ReadonlyMap<infer Key, infer Value> ? ReadonlyMap<Key, Pattern<Value>> : never

/**
 * How many calls are right.
 *
 * @example
 * const few: Times = { atLeast: 3, atMost: 5 }
 */
export type Times = number | { atLeast: number; atMost?: number } | { atMost: number } | { oneOf: readonly number[] }

/**
 * Which calls are meant.
 *
 * @example
 * const toAda: CallFilter<typeof Mailer.send> = { args: ['ada@example.com', _] }
 */
export interface CallFilter<F> {
  /** Every argument, compared deeply and exactly. */
  args?: Parts<ArgsOf<F>>
  /** The number of arguments. */
  arity?: number
}

/**
 * Which calls are meant, and how many there should be.
 *
 * @example
 * const twice: CountOptions<typeof Mailer.send> = { arity: 2, times: 2 }
 */
export interface CountOptions<F> extends CallFilter<F> {
  times?: Times
}

/**
 * Which calls a mock answers.
 *
 * @example
 * const firstOnly: MockOptions<typeof Users.find> = { args: [1], times: 1 }
 */
export interface MockOptions<F> extends CallFilter<F> {
  /** Answer this many calls, then fall through. */
  times?: number
}

/**
 * One recorded call.
 *
 * @example
 * const [first]: Call<typeof Mailer.send>[] = history(Mailer, 'send')
 */
export type Call<F = unknown, Name = PropertyKey> = {
  name: Name
  /** Plain objects and arrays are as they were at the call. */
  args: ArgsOf<F>
  /** `src/signup.ts:14` */
  site: string
} & ({ outcome: 'returned'; value: ResultOf<F> } | { outcome: 'threw'; value: unknown })
