import type { Signatures } from './signature.js'

type Atom = Date | RegExp | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>

/** `T` with any member left out, at any depth: in objects, arrays, promises and the results of functions. */
export type Part<T> = unknown extends T ? T : T | Inner<T>

type Inner<T> = T extends Atom
  ? never
  : T extends (...args: never) => unknown
    ? Overload<Signatures<T>>
    : T extends PromiseLike<unknown>
      ? Thenable<T>
      : T extends readonly unknown[]
        ? Elements<T>
        : T extends object
          ? Members<T>
          : never

type Members<T> = { [Name in keyof T]?: Part<T[Name]> }

/** An array is written out as one, since a mapped type would never finish with a type that holds arrays of itself. */
type Elements<T extends readonly unknown[]> = T[number][] extends T
  ? T extends unknown[]
    ? Part<T[number]>[]
    : readonly Part<T[number]>[]
  : { [Index in keyof T]: Part<T[Index]> }

/** A part of what it resolves to, or of the members that it has beyond a promise's. */
type Thenable<T> =
  T extends Promise<infer Value>
    ? Promise<Part<Value>> | (keyof T extends keyof Promise<unknown> ? never : Members<T>)
    : PromiseLike<Part<Awaited<T>>> | Members<T>

/** A function for any one of the overloads. */
type Overload<Each> = Each extends { args: infer Args extends unknown[]; result: infer Result }
  ? (...args: Args) => Part<Result>
  : never
