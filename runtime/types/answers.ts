/** What may answer for a member: in `mock` and `expectCall`, and in the implementation of a `fake` or `stub`. */
import type { Answer, Steps } from './api.js'
import type { NotInTheOriginal } from './global-mock.js'
import type { ArgsOf, MergedArgs, Public, ResultOf, Signatures, Widened } from './signature.js'

/** `resolves` and `rejects` make a plain promise, which also does for a subclass of Promise or another thenable. */
type Giving<Result, Args> = Answer<Result | PlainPromise<Extract<Result, PromiseLike<unknown>>>, Args>
type PlainPromise<Thenable> = [Thenable] extends [never] ? never : Promise<Awaited<Thenable>>

type Outcome<Result, Args> =
  | Result
  | Giving<Result, Args>
  | (Result extends PromiseLike<infer Value>
      ? Promise<Value> extends Result
        ? Promise<Value | Answer<Result, Args>>
        : never
      : never)

/** A function given as an answer is an implementation, so a function to be returned needs `returns`. */
type Plain<Result> = unknown extends Result ? NotCallable : Exclude<Result, (...args: never) => unknown>
type Primitive = string | number | bigint | boolean | symbol | null | undefined
type NotCallable = Primitive | (object & { call?: never; '~steps'?: never }) | Record<string, unknown>

/** A `vi.fn()` or `jest.fn()` that was given no type, and so may be told to return anything. */
interface UntypedMock {
  getMockName: () => string
  mockReturnValue: (value: unknown) => unknown
}

/** Nobody looks at the result of a void function. But where another overload gives a promise, a promise must fit that. */
type Ignored<F> = [Extract<ResultOf<F>, PromiseLike<unknown>>] extends [never]
  ? unknown
  : | void
    | Primitive
    | (object & { then?: never })
    | { [name: string]: unknown; then?: never }
    | Outcome<ResultOf<F> | Promise<void>, ArgsOf<F>>

type Implementation<F, Args extends unknown[], Result> =
  | ((
      ...args: Args
    ) => [Result] extends [void]
      ? [void] extends [Result]
        ? Ignored<F>
        : Outcome<Result, ArgsOf<F>>
      : Outcome<Result, ArgsOf<F>>)
  | (F extends abstract new (...args: never) => unknown ? new (...args: Args) => Public<Result> : never)

/** Node's types say under this name what `promisify` makes of a function. */
type Promised<F> = F extends { __promisify__: infer Twin } ? Answer<Promise<Awaited<ResultOf<Twin>>>> : never

/** An answer that suits all the overloads of `F`, or the value of `F` if it is no function. */
export type AnswerFor<F> = [Signatures<F>] extends [never]
  ? InTurns<Widened<F> | Answer<Widened<F>>>
  : InTurns<Returning<F, Widened<ResultOf<F>>> | Promised<F> | UntypedMock>

type Returning<F, Result> = Plain<Result> | Implementation<F, MergedArgs<F>, Result> | Giving<Result, ArgsOf<F>>

type InTurns<Step> = Step | Steps<Step | Steps<Step>>

/** An implementation of just one overload of `F`. */
export type OverloadFor<F, Each = Signatures<F>> = Each extends {
  args: infer Args extends unknown[]
  result: infer Result
}
  ? Implementation<F, Args, Result>
  : never

/**
 * Lets `Given` through if it implements one overload. In a union, `OverloadFor` itself would keep a function that is
 * written in place from getting the types of its parameters.
 */
export type OneOverload<F, Given> = Given extends OverloadFor<F> ? Given : never

/**
 * Ends the signature for a call that writes out its type arguments, where no `Given` is inferred. Any other call has too
 * few arguments for it, which keeps it out of that call's error messages.
 */
export type IfWrittenOut<Name, Options> = [Name] extends [never] ? [never, never] : [options?: NoInfer<Options>]

/** An implementation for `fake` or `stub`. Unlike a global mock, a function in it need fit only one overload. */
export type Faking<T, Impl, Loose = false> = Impl &
  (NoInfer<Loose> extends true ? unknown : NoInfer<Contexts<T>> & NoInfer<Members<T, Impl>>)

type Contexts<T> = {
  [Name in keyof T]?: [Signatures<T[Name]>] extends [never]
    ? Widened<T[Name]> | (IsHolder<T[Name]> extends true ? Contexts<T[Name]> : never)
    : Context<T[Name]>
}

type Members<T, Impl> = {
  [Name in keyof Impl]: Name extends keyof T
    ? FakeMember<T[Name], Impl[Name]>
    : Name extends 'prototype'
      ? unknown
      : NotInTheOriginal<Name>
}

/** An object of which a fake may give just some members. */
type IsHolder<T> = [T] extends [Iterable<unknown> | Date | RegExp | PromiseLike<unknown>]
  ? false
  : [T] extends [object]
    ? true
    : false

/** Gives a function written in place the types of its parameters. It refuses no function. */
type Context<F> =
  | {
      method(...args: MergedArgs<F>): Outcome<ResultOf<F>, ArgsOf<F>> | ([ResultOf<F>] extends [void] ? unknown : never)
    }['method']
  | { readonly name: string; readonly length: number }

/** What does not fit is held against the original alone, which gives the plainest message. */
type FakeMember<F, Given> = [Signatures<F>] extends [never]
  ? Widened<F> | ([IsHolder<F>, IsHolder<Given>] extends [true, true] ? Members<F, Given> : never)
  : Given extends F | Implementation<F, MergedArgs<F>, ResultOf<F>> | OverloadFor<F> | UntypedMock
    ? unknown
    : F
