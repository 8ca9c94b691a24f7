/** A global is known by its name, since fake timers put a new `Date` and `performance` in place of the old. */
import { shared } from '../base/store.js'
import type { Members } from './members.js'

const names = shared('names of globals', () => new WeakMap<object, string>())

const REPLACEABLE = ['Date', 'performance', 'console']

export function rememberIfGlobal(target: object): void {
  const name = REPLACEABLE.find((name) => (globalThis as Members)[name] === target)
  if (name) names.set(target, name)
}

export function isSameGlobal(target: object, holder: object): boolean {
  const name = names.get(target)
  if (name === undefined) return false
  if ((globalThis as Members)[name] === holder) names.set(holder, name)
  return names.get(holder) === name
}
