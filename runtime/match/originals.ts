/** Leads from a recorded copy back to the argument it was made from. Filled in only when a call is looked at. */
import type { CallRecord } from '../history/history.js'
import { shared } from '../base/store.js'
import { isObject } from '../objects/members.js'

const originals = shared('originals', () => new WeakMap<object, object>())

export function originalOf(value: unknown): unknown {
  return (isObject(value) && originals.get(value)) || value
}

/** Returns the objects among the call's arguments that were too large to copy, if any. */
export function examine({ copies }: CallRecord): Set<unknown> | undefined {
  let uncopied: Set<unknown> | undefined
  for (const [original, copy] of copies ?? []) {
    if (original === copy) (uncopied ??= new Set()).add(original)
    else originals.set(copy, original)
  }
  return uncopied
}
