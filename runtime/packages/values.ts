/** What stands in the slot of a plain value, and for `process.env`. */
import { asTool, slots } from '../base/slots.js'
import { createProxy } from '../calls/proxy.js'
import { answerRead } from '../calls/read.js'
import { accessIn, rootAccess } from '../calls/walk.js'
import type { Members } from '../objects/members.js'
import { everWatched, hasMockedValue, isOfInterest } from '../rules/watch.js'
import { currentScope } from '../scope/current.js'
import { callingSite } from './callers.js'

const isActive = () => slots.isOn === true && slots.tools === 0

/** Work that has outlived its scope must be stopped by the rule for late calls. */
function mayBeMocked(key: PropertyKey): boolean {
  if (!isActive()) return false
  // First, since that is when the agent learns of new mocks.
  const scope = currentScope()
  return everWatched.keys.has(key) && (scope?.ended || isOfInterest(scope, key))
}

/** An accessor that answers as the scope says, and otherwise does what `descriptor` did. */
export function valueFilling(owner: object, key: PropertyKey, descriptor: PropertyDescriptor): PropertyDescriptor {
  const real = Object.create(null, { [key]: descriptor }) as Members
  function get(): unknown {
    const value: unknown = Reflect.get(real, key, owner)
    const site = mayBeMocked(key) ? callingSite(get, 'other') : undefined
    return site ? answerRead(accessIn(rootAccess(owner, site), key, value)).value : value
  }
  const set = (value: unknown) => void Reflect.set(real, key, value, 'value' in descriptor ? real : owner)
  slots.filled.set(get, { original: descriptor, isLate: false })
  return { get, set, enumerable: descriptor.enumerable ?? false, configurable: true }
}

const TRAPS = ['get', 'set', 'has', 'ownKeys', 'deleteProperty', 'defineProperty', 'getOwnPropertyDescriptor'] as const

/** Packages keep `process.env` as they load, so it must be a proxy from the start. */
export function environmentFilling(real: object): object {
  const traps = TRAPS.map((name) => {
    const operation = Reflect[name] as (object: object, ...rest: unknown[]) => unknown
    function trap(_: object, key?: PropertyKey, value?: unknown): unknown {
      const isMocked = key === undefined ? isActive() && hasMockedValue(currentScope(), filling) : mayBeMocked(key)
      const site = isMocked ? callingSite(trap, 'environment') : undefined
      // The third argument of `get` is the receiver, which Node's own `process.env` does not take.
      const apply = (env: object) => (name === 'get' ? operation(env, key) : operation(env, key, value))
      if (!site) return apply(real)
      // The proxy that marked code gets. It looks at the real variables through this one.
      return asTool(() => apply(createProxy(rootAccess(filling, site))))
    }
    return [name, trap] as const
  })
  // The engine checks each trap's result against the target, and a look at the real one is slow. Node prints the target.
  const shown = { [Symbol.for('nodejs.util.inspect.custom')]: { value: () => real, configurable: true } }
  const blank = Object.create(Object.getPrototypeOf(real) as object, shown) as object
  const filling: object = new Proxy(blank, Object.fromEntries(traps))
  slots.filled.set(filling, { original: real, isLate: false })
  return filling
}
