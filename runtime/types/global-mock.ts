import type { Public, Widened } from './signature.js'

type Callable = ((...args: never) => unknown) | (abstract new (...args: never) => unknown)

/** A value of the same type; or, for a class, one with the same public members. */
type StandIn<T> =
  | Widened<T>
  | (T extends new (...args: infer Args) => infer Instance
      ? (new (...args: Args) => Public<Instance>) & Omit<T, 'prototype'>
      : never)

/** Shows up in the compiler's message when a mock has a member that its original lacks. */
export interface NotInTheOriginal<Name> {
  readonly 'is not an export of the original': Name
}

/**
 * What `Mock` must be assignable to if it is to stand in for `Original`: it may leave members out, but may not add any.
 *
 * @example
 * const check: GlobalMock<typeof Mailer, typeof FakeMailer> = FakeMailer
 */
export type GlobalMock<Original, Mock> = Mock extends Callable
  ? Original extends Callable
    ? StandIn<Original>
    : Members<Original, Mock, 'prototype'>
  : Members<Original, Mock, never>

type Members<Original, Mock, Ignored> = {
  [Name in keyof Mock]: Name extends Ignored
    ? unknown
    : Name extends keyof Original
      ? StandIn<Original[Name]>
      : NotInTheOriginal<Name>
}

/** `Mock`, checked. The middle part gives a mock that is written in place the types of its parameters. */
type Fitting<Original, Mock> = Mock &
  NoInfer<
    (Original extends Callable ? StandIn<Original> : never) | { [Name in keyof Original]?: StandIn<Original[Name]> }
  > &
  NoInfer<unknown extends Original ? unknown : GlobalMock<Original, Mock>>

/**
 * The second argument of a marker.
 *
 * @example
 * mockable(Mailer, { by: FakeMailer })
 */
export interface MarkerOptions<Original, Mock> {
  /** The global mock: it answers in every test that has no mock of its own. */
  by?: Fitting<NonNullable<Original>, Mock>
}
