/** React's `memo` and `forwardRef` make a component that is an object around a function. */
import { isProxy } from '../base/builtin.js'
import { isClass } from '../base/invoke.js'
import type { Members } from './members.js'

const INNER = new Map([
  [Symbol.for('react.memo'), 'type'],
  [Symbol.for('react.forward_ref'), 'render'],
])

/** The member that holds what such an object wraps. */
export function innerKeyOf(value: unknown): string | undefined {
  if (typeof value !== 'object' || value === null || isProxy?.(value)) return undefined
  return INNER.get(Object.getOwnPropertyDescriptor(value, '$$typeof')?.value as symbol)
}

/** The function that runs when the value is used: the one inside a wrapped component, or else the value itself. */
export function bodyOf(value: unknown): unknown {
  const key = innerKeyOf(value)
  return key ? bodyOf((value as Members)[key]) : value
}

/** Rendering it is a call. */
export const isWrappedComponent = (value: unknown): boolean =>
  innerKeyOf(value) !== undefined && !isClass(bodyOf(value))

export const isCallable = (value: unknown): value is object => typeof value === 'function' || isWrappedComponent(value)
