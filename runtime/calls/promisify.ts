import type { Callable } from '../base/invoke.js'
import { NO_STAND_INS } from '../rules/global-mock.js'
import { liveScope } from '../rules/late.js'
import { hasRule } from '../rules/rule.js'
import { watchedAs } from '../rules/watch.js'
import type { Members } from '../objects/members.js'
import { dispatch } from './dispatch.js'
import { firstStandIn, type Access } from './access.js'

export const PROMISIFY = Symbol.for('nodejs.util.promisify.custom')

/** Node's functions whose callback takes the result first: of `node:fs`, `node:readline` and `node:http2`. */
const WITHOUT_ERROR = ['exists', 'question', 'connect']

/**
 * A function's own promisify hook calls the real function directly. This one does so only while nothing is mocked,
 * and otherwise calls the proxy with a callback.
 */
export function promisified(access: Access, proxy: object): Callable | undefined {
  const ownHook = (access.value as Members)[PROMISIFY]
  if (typeof ownHook !== 'function') return undefined
  const { name } = access.value as Callable
  const isCommand = name === 'exec' || name === 'execFile'
  const isTimer = name === 'setTimeout' || name === 'setImmediate'
  return function (this: unknown, ...args) {
    const standIn = firstStandIn(access)
    const hook = standIn ? (standIn.value as Members)[PROMISIFY] : ownHook
    const scope = liveScope(access)
    // That of a timer is its twin in `node:timers/promises`, which knows about signals.
    const twin = { ...access, holder: undefined, key: name, value: ownHook, standIns: NO_STAND_INS }
    if (isTimer && hasRule(scope, twin)) return dispatch(twin, this, args, undefined)
    if (typeof hook === 'function' && !hasRule(scope, { ...access, key: watchedAs(scope, access) ?? access.key })) {
      return dispatch(access, this, args, undefined, () => Reflect.apply(hook, this, args))
    }
    return new Promise((resolve, reject) => {
      const callback = (error: Error | null, ...values: unknown[]) =>
        error
          ? reject(isCommand ? Object.assign(error, outputOf(values)) : error)
          : resolve(resultOf(values, isCommand))
      const delays = name === 'setTimeout' ? 1 : 0
      const given = isTimer
        ? [() => resolve(args[delays]), ...args.slice(0, delays)]
        : [...args, WITHOUT_ERROR.includes(name) ? resolve : callback]
      const result: unknown = Reflect.apply(proxy as Callable, this, given)
      if (result instanceof Promise) result.then(resolve, reject)
    })
  }
}

/** The hooks of `exec` and `execFile` gather the callback's two values, onto the error if there is one. */
const outputOf = ([stdout, stderr]: unknown[]) => ({
  ...(stdout !== undefined && { stdout }),
  ...(stderr !== undefined && { stderr }),
})

function resultOf(values: unknown[], isCommand: boolean): unknown {
  const [first, second] = values
  return isCommand && (typeof first === 'string' || ArrayBuffer.isView(first))
    ? { stdout: first, stderr: second }
    : first
}
