type Atom = Date | RegExp | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>

/** `T` with any member left out, at any depth: in objects, arrays, promises and the results of functions. */
export type Part<T> = unknown extends T ? T : T | Inner<T>

type Inner<T> = T extends Atom
  ? never
  : T extends (...args: infer Args) => infer Result
    ? (...args: Args) => Part<Result>
    : T extends Promise<infer Value>
      ? Promise<Part<Value>>
      : T extends readonly unknown[]
        ? { [Index in keyof T]: Part<T[Index]> }
        : T extends object
          ? { [Name in keyof T]?: Part<T[Name]> }
          : never
