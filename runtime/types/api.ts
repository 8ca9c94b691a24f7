import type { NotInTheOriginal } from './global-mock.js'
import type { ArgsOf, MergedArgs, ResultOf, Signatures, Widened } from './signature.js'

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

/** A value in which a matcher may stand at any depth. `Parts` is repeated outside the condition, where `is` can infer from it. */
export type Pattern<T> = Matcher<T> | T | (Parts<T> & Structure<T>) | MapPattern<T>

type Parts<T> = { readonly [Key in keyof T]: Pattern<T[Key]> }
type Structure<T> = T extends Opaque ? never : T extends object ? Parts<T> : never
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

type Outcome<Result, Args> =
  | Result
  | Answer<Result, Args>
  | (Result extends PromiseLike<infer Value>
      ? Promise<Value> extends Result
        ? Promise<Value | Answer<Result, Args>>
        : never
      : never)

/** A function given as an answer is an implementation, so a function to be returned needs `returns`. */
type Plain<Result> = unknown extends Result ? NotCallable : Exclude<Result, (...args: never) => unknown>
type NotCallable =
  | string
  | number
  | bigint
  | boolean
  | symbol
  | null
  | undefined
  | (object & { call?: never; '~steps'?: never })
  | Record<string, unknown>

type Implementation<F, Args extends unknown[], Result> =
  | ((
      ...args: Args
    ) => [Result] extends [void]
      ? [void] extends [Result]
        ? unknown
        : Outcome<Result, ArgsOf<F>>
      : Outcome<Result, ArgsOf<F>>)
  | (F extends abstract new (...args: never) => unknown ? new (...args: Args) => Result : never)

/** An answer that suits all the overloads of `F`, or the value of `F` if it is no function. */
export type AnswerFor<F> = [Signatures<F>] extends [never]
  ? InTurns<Widened<F> | Answer<Widened<F>>>
  : InTurns<Returning<F, Widened<ResultOf<F>>>>

type Returning<F, Result> = Plain<Result> | Implementation<F, MergedArgs<F>, Result> | Answer<Result, ArgsOf<F>>

type InTurns<Step> = Step | Steps<Step | Steps<Step>>

/** An implementation of just one overload of `F`. */
export type OverloadFor<F, Each = Signatures<F>> = Each extends {
  args: infer Args extends unknown[]
  result: infer Result
}
  ? Implementation<F, Args, Result>
  : never

/** An implementation for `fake` or `stub`. Unlike a global mock, a function in it need fit only one overload. */
export type Faking<T, Impl> = Impl &
  NoInfer<{ [Name in keyof T]?: [Signatures<T[Name]>] extends [never] ? Widened<T[Name]> : Context<T[Name]> }> &
  NoInfer<{
    [Name in keyof Impl]: Name extends keyof T
      ? FakeMember<T[Name]>
      : Name extends 'prototype'
        ? unknown
        : NotInTheOriginal<Name>
  }>

/** Gives a function written in place the types of its parameters. As a method, it refuses very little. */
type Context<F> =
  | {
      method(...args: MergedArgs<F>): Outcome<ResultOf<F>, ArgsOf<F>> | ([ResultOf<F>] extends [void] ? unknown : never)
    }['method']
  | (new (...args: never) => unknown)

type FakeMember<F> = [Signatures<F>] extends [never]
  ? Widened<F>
  : F | Implementation<F, MergedArgs<F>, ResultOf<F>> | OverloadFor<F>
