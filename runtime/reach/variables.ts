/** Which variables a view of `process.env` has. Unlike a module's exports, a mock can add one or take one away. */
import { nearestOpen } from '../rules/late.js'
import { mockedKeysOf } from '../rules/rule.js'
import { currentScope } from '../scope/current.js'
import type { Place } from './place.js'
import { memberPlace } from './walk.js'

export function variableTraps(place: Place): ProxyHandler<object> {
  const real = place.value as object
  const read = (key: PropertyKey) => memberPlace(place, key, false).value
  return {
    has: (_, key) => read(key) !== undefined,
    ownKeys() {
      const mocked = mockedKeysOf(nearestOpen(currentScope()), real) as string[]
      const others = Reflect.ownKeys(real).filter((key) => !mocked.includes(key as string))
      return [...others, ...new Set(mocked.filter((key) => read(key) !== undefined))]
    },
    getOwnPropertyDescriptor(_, key) {
      const value = read(key)
      const isOwn = typeof value === 'string' || (value !== undefined && Object.hasOwn(real, key))
      return isOwn ? { value, writable: true, enumerable: true, configurable: true } : undefined
    },
  }
}
