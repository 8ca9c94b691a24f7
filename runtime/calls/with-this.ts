/** What an auto-marked call gets in place of a method that it cannot call by its own syntax. */
import { isProxy } from '../base/builtin.js'
import type { Callable } from '../base/invoke.js'

const nativeBind = Reflect.get(Function.prototype, 'bind') as Callable

/** A bound function adds no stack frame, but making one would run a proxy's traps. */
export function bind(fn: object, thisArg: unknown): Callable {
  return isProxy?.(fn) === false ? (Reflect.apply(nativeBind, fn, [thisArg]) as Callable) : withThis(fn, thisArg)
}

export function withThis(fn: object, thisArg: unknown): Callable {
  return (...args) => Reflect.apply(fn as Callable, thisArg, args)
}
