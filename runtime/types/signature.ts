/** Reads the overloads of a function or class. The compiler offers no way to list them but to match a fixed number. */

interface Signature<Args extends unknown[] = unknown[], Result = unknown> {
  args: Args
  result: Result
}

// prettier-ignore
type CallSignatures<F> = F extends {
  (...args: infer A1): infer R1; (...args: infer A2): infer R2; (...args: infer A3): infer R3; (...args: infer A4): infer R4
  (...args: infer A5): infer R5; (...args: infer A6): infer R6; (...args: infer A7): infer R7; (...args: infer A8): infer R8
  (...args: infer A9): infer R9; (...args: infer AA): infer RA; (...args: infer AB): infer RB; (...args: infer AC): infer RC
  (...args: infer AD): infer RD; (...args: infer AE): infer RE; (...args: infer AF): infer RF; (...args: infer AG): infer RG
  (...args: infer AH): infer RH; (...args: infer AI): infer RI; (...args: infer AJ): infer RJ; (...args: infer AK): infer RK
}
  ? | Signature<A1, R1> | Signature<A2, R2> | Signature<A3, R3> | Signature<A4, R4> | Signature<A5, R5>
    | Signature<A6, R6> | Signature<A7, R7> | Signature<A8, R8> | Signature<A9, R9> | Signature<AA, RA>
    | Signature<AB, RB> | Signature<AC, RC> | Signature<AD, RD> | Signature<AE, RE> | Signature<AF, RF>
    | Signature<AG, RG> | Signature<AH, RH> | Signature<AI, RI> | Signature<AJ, RJ> | Signature<AK, RK>
  // A generic result such as `T[keyof T][]` fails to match its own inferred form.
  : WithoutResults<F>

// prettier-ignore
type WithoutResults<F> = F extends {
  (...args: infer A1): unknown; (...args: infer A2): unknown; (...args: infer A3): unknown
  (...args: infer A4): unknown; (...args: infer A5): unknown; (...args: infer A6): unknown
}
  ? Signature<A1> | Signature<A2> | Signature<A3> | Signature<A4> | Signature<A5> | Signature<A6>
  : F extends (...args: infer A) => unknown ? Signature<A> : never

// prettier-ignore
type ConstructSignatures<F> = F extends {
  new (...args: infer A1): infer R1; new (...args: infer A2): infer R2; new (...args: infer A3): infer R3
  new (...args: infer A4): infer R4; new (...args: infer A5): infer R5; new (...args: infer A6): infer R6
}
  ? Signature<A1, R1> | Signature<A2, R2> | Signature<A3, R3> | Signature<A4, R4> | Signature<A5, R5> | Signature<A6, R6>
  : F extends abstract new (...args: infer A) => infer R ? Signature<A, R> : never

/** A union with one member for each way to call or construct `F`. */
export type Signatures<F> = unknown extends F ? Signature<never[]> : CallSignatures<F> | ConstructSignatures<F>

/** The arguments of any overload of `F`. */
export type ArgsOf<F> = unknown extends F ? unknown[] : Signatures<F>['args']

/** The result of any overload of `F`. */
export type ResultOf<F> = Signatures<F>['result']

/** The names of the functions and classes in `T`. */
export type FunctionName<T> = { [Name in keyof T]-?: [Signatures<T[Name]>] extends [never] ? never : Name }[keyof T] &
  keyof T

/** An instance without its private members, which no other class could have. */
export type Public<Instance> = Instance | { [Name in keyof Instance]: Instance[Name] }

type IsUnion<T, All = T> = T extends unknown ? ([All] extends [T] ? false : true) : never

/** `export const limit = 10` has the type `10`, which no mock of it could differ from. A union stays as it is. */
export type Widened<T> =
  true extends IsUnion<T>
    ? T
    : T extends string
      ? Base<T, string>
      : T extends number
        ? Base<T, number>
        : T extends boolean
          ? boolean
          : T extends bigint
            ? bigint
            : T

/** A branded type is no literal. */
type Base<T, Primitive> = T extends object ? T : Primitive

type At<Args, Index extends number> = Args extends unknown[]
  ? `${Index}` extends keyof Args
    ? Args[Index]
    : number extends Args['length']
      ? Args[number] | undefined
      : undefined
  : never

type Callback = (...args: never) => unknown

/**
 * A callback must be callable as any overload would have it. Where it shares its place with options, no type but `any`
 * could be both called and narrowed.
 */
type Merged<Args, Index extends number, Each = At<Args, Index>> = [Extract<Each, Callback>] extends [never]
  ? Each
  : [Exclude<Each, Callback | undefined>] extends [never]
    ? IsUnion<Exclude<Each, undefined>> extends false
      ? Exclude<Each, undefined>
      : (...args: Parameters<Extract<Each, Callback>>) => ReturnType<Extract<Each, Callback>>
    : // eslint-disable-next-line @typescript-eslint/no-explicit-any
      any

/** Parameters that suit every overload at once. A union of tuples would refuse a function that takes fewer. */
export type MergedArgs<F, Args extends unknown[] = ArgsOf<F>> = unknown extends F
  ? never[]
  : true extends IsUnion<Args>
    ? [Merged<Args, 0>, Merged<Args, 1>, Merged<Args, 2>, Merged<Args, 3>, Merged<Args, 4>, Merged<Args, 5>]
    : Args
