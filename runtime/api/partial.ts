import type { Part } from '../types/partial.js'

/**
 * Types a part of a value, at any depth, as the whole. Wrong names and types still fail to compile. The value is
 * returned as it is, so what it leaves out is `undefined`.
 *
 * @example
 * mock(globalThis, 'fetch', resolves(partial({ ok: true })))
 * const user = partial<User>({ address: { city: 'Leeds' } })
 */
export function partial<Whole>(value: NoInfer<Part<Whole>>): Whole {
  return value as Whole
}
