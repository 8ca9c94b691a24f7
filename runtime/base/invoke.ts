import { slots } from './slots.js'

export type Callable = (...args: unknown[]) => unknown
type Constructor = new (...args: unknown[]) => object

/** Calls `fn` in place of `original`, with `new` if the call had it. A subclass stays the `new.target`. */
export function invoke(fn: unknown, original: unknown, thisArg: unknown, args: unknown[], newTarget: unknown): unknown {
  if (newTarget === undefined) return Reflect.apply(fn as Callable, thisArg, args)
  return Reflect.construct(fn as Constructor, args, (newTarget === original ? fn : newTarget) as Constructor)
}

const { call, bind } = Function.prototype as unknown as Record<'call' | 'bind', Callable>

/** As `fn.bind(thisArg)`, which adds no stack frame; but this reads nothing of `fn`, which may be a proxy. */
export const withThis = (fn: object, thisArg: unknown): Callable => Reflect.apply(bind, call, [fn, thisArg]) as Callable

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

export const sourceOf = (fn: unknown): string =>
  Function.prototype.toString.call(slots.filled.get(fn as object)?.original ?? fn)
