/** Which variables a view of `process.env` has. Unlike a module's exports, a mock can add one or take one away. */
import { nearestOpen } from '../rules/late.js'
import { addRule, mockedKeysOf, markUsed } from '../rules/rule.js'
import { noteChange } from '../scope/changes.js'
import { currentScope } from '../scope/current.js'
import type { Access } from './access.js'
import { memberAccess } from './walk.js'

export function variableTraps(access: Access): ProxyHandler<object> {
  const real = access.value as object
  const read = (key: PropertyKey) => memberAccess(access, key, false).value
  /** A write to a mocked variable is the scope's own, as a later mock would be. */
  function write(key: PropertyKey, value: string | undefined): boolean {
    const scope = nearestOpen(currentScope())
    if (!scope || !mockedKeysOf(scope, real).includes(key)) return false
    addRule(scope, { target: real, key, accepts: undefined, maxTurns: Infinity, answer: () => value })
    markUsed(scope, { holder: real, key, value: undefined, inModule: false })
    noteChange()
    return true
  }
  return {
    set: (_, key, value) => write(key, String(value)) || Reflect.set(real, key, value),
    deleteProperty: (_, key) => write(key, undefined) || Reflect.deleteProperty(real, key),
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
