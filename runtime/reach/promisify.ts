import { dispatch } from './dispatch.js'
import { liveScope } from '../rules/late.js'
import { firstStandIn, type Place } from './place.js'
import { hasRule } from '../rules/rule.js'
import type { Members } from '../target/members.js'

export const PROMISIFY = Symbol.for('nodejs.util.promisify.custom')

type Callable = (...args: unknown[]) => unknown

/**
 * A function's own promisify hook calls the real function directly. This one does so only while nothing is mocked,
 * and otherwise calls the view with a callback.
 */
export function promisified(place: Place, view: object): Callable | undefined {
  const ownHook = (place.value as Members)[PROMISIFY]
  if (typeof ownHook !== 'function') return undefined
  return function (this: unknown, ...args) {
    const standIn = firstStandIn(place)
    const hook = standIn ? (standIn.value as Members)[PROMISIFY] : ownHook
    if (typeof hook === 'function' && !hasRule(liveScope(place), place)) {
      return dispatch(place, this, args, undefined, () => Reflect.apply(hook, this, args))
    }
    return new Promise((resolve, reject) => {
      const callback = (error: Error | null, ...values: unknown[]) =>
        error ? reject(error) : resolve(resultOf(place, values))
      const result: unknown = Reflect.apply(view as Callable, this, [...args, callback])
      if (result instanceof Promise) result.then(resolve, reject)
    })
  }
}

/** The hooks of `exec` and `execFile` gather the callback's two values. */
function resultOf({ key }: Place, [first, second]: unknown[]): unknown {
  const isOutput = typeof first === 'string' || ArrayBuffer.isView(first)
  return (key === 'exec' || key === 'execFile') && isOutput ? { stdout: first, stderr: second } : first
}
