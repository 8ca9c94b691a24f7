/** All that the core knows of the `packages` option, which puts functions of ours in real slots. See `packages/`. */
import { shared } from './store.js'

export const slots = shared('slots', () => ({
  /** The option, if the build has set it. */
  isOn: undefined as boolean | undefined,
  /** A bundle has set it, in a process with no agent to fill the slots. */
  needsAgent: false,
  /** What we have put in a slot, and what was there. A function that code may have kept before is `isLate`. */
  filled: new WeakMap<object, { original: unknown; isLate: boolean }>(),
  /** Called before a test mocks or spies on a member. */
  fill: undefined as ((target: object, key: PropertyKey) => void) | undefined,
  /** Above 0, a tool is at work for the runner, and gets the real thing. */
  tools: 0,
}))

export const isFilling = (value: unknown): boolean => slots.filled.has(value as object)

/** The function by which a member is known. After a late filling, that is still the original. */
export function unfilled<T>(value: T): T {
  const slot = slots.isOn && slots.filled.get(value as object)
  return slot && slot.isLate ? (slot.original as T) : value
}

/** Calls the program's callback. A slot knows this frame by its name, since any other of ours gets the real thing. */
export function callBack(callback: object, thisArg: unknown, args: unknown[]): void {
  Reflect.apply(callback as () => void, thisArg, args)
}

/** Runs work of our own inside a test, such as a compiler's, which must not see the test's files or environment. */
export function asTool<T>(work: () => T): T {
  slots.tools++
  try {
    return work()
  } finally {
    slots.tools--
  }
}
