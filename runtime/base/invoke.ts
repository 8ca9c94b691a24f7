export type Callable = (...args: unknown[]) => unknown
type Constructor = new (...args: unknown[]) => object

/** Calls `fn` in place of `original`, with `new` if the call had it. A subclass stays the `new.target`. */
export function invoke(fn: unknown, original: unknown, thisArg: unknown, args: unknown[], newTarget: unknown): unknown {
  if (newTarget === undefined) return Reflect.apply(fn as Callable, thisArg, args)
  return Reflect.construct(fn as Constructor, args, (newTarget === original ? fn : newTarget) as Constructor)
}

/** The same function, but V8 cannot inline it. A small function that has taken in its slow path is not inlined itself. */
export const outOfLine = <Fn extends (...args: never[]) => unknown>(fn: Fn): Fn => new Proxy(fn, {})

export function isConstructor(fn: unknown): boolean {
  try {
    Reflect.construct(new Proxy(fn as Constructor, { construct: () => ({}) }), [])
    return true
  } catch {
    return false
  }
}

/** Only `class` and the built-ins give a function a `prototype` that cannot be changed. */
export function isClass(fn: unknown): fn is { prototype: object } {
  return typeof fn === 'function' && Object.getOwnPropertyDescriptor(fn, 'prototype')?.writable === false
}

export const sourceOf = (fn: unknown): string => Function.prototype.toString.call(fn)
