/** The proxies of `process.env` and `process`. Unlike a module's exports, a mock can add a variable or take one away. */
import { nodeProcess } from '../base/builtin.js'
import { environmentsBehind, isEnvironment, isMetaEnv, noteCopy } from '../objects/environment.js'
import { isObject, unwrap, type Members } from '../objects/members.js'
import { nearestOpen } from '../rules/late.js'
import { addRule, findRule, mockedKeysOf, markUsed, type Rule } from '../rules/rule.js'
import { currentScope } from '../scope/current.js'
import { perScope } from '../scope/scope.js'
import type { Access } from './access.js'
import { memberAccess } from './walk.js'

const written = perScope('written variables', () => new Map<Rule | undefined, string | undefined>())

const mockedIn = (env: object): PropertyKey[] =>
  environmentsBehind(env).flatMap((each) => mockedKeysOf(nearestOpen(currentScope()), each))

/** A write to a mocked variable is the scope's own, as a later mock would be. Returns whether it was mocked. */
function write(env: object, key: PropertyKey, value: string | undefined): boolean {
  const scope = nearestOpen(currentScope())
  const member = { holder: env, key, value: undefined, inModule: false }
  let rule = findRule(scope, member)
  if (!scope || !rule) return false
  const values = written.of(scope)
  if (!values.has(rule) || rule.target !== env)
    addRule(
      scope,
      (rule = { target: env, key, accepts: undefined, maxTurns: Infinity, answer: () => values.get(rule) }),
    )
  values.set(rule, value)
  markUsed(scope, member)
  return true
}

/** `process.env = given` is real, but for the mocked variables: what it has for those stays in the scope. */
function replacementFor(env: Members, given: unknown): unknown {
  if (!isObject(given) || isEnvironment(unwrap(given))) return unwrap(given)
  const values = mockedIn(env).map((key) => [key, (given as Members)[key] as string | undefined] as const)
  const changed = values.filter(([key, value]) => value !== env[key])
  const copy = (changed.length > 0 ? { ...given } : given) as Members
  for (const [key] of changed) {
    if (key in env) copy[key] = env[key]
    else delete copy[key]
  }
  noteCopy(copy, env)
  for (const [key, value] of values) write(copy, key, value)
  return copy
}

export function variableTraps(access: Access): ProxyHandler<object> | undefined {
  const real = access.value as Members
  if (access.value === nodeProcess) {
    return {
      set: (_, key, value) =>
        Reflect.set(real, key, key === 'env' ? replacementFor(real.env as Members, value) : value),
    }
  }
  if (!isEnvironment(real)) return undefined
  const read = (key: PropertyKey) => memberAccess(access, key, false).value
  return {
    get: (_, key) => read(key),
    set: (_, key, value) =>
      write(real, key, isMetaEnv(real) ? (value as string) : `${value}`) || Reflect.set(real, key, value),
    deleteProperty: (_, key) => write(real, key, undefined) || Reflect.deleteProperty(real, key),
    defineProperty(_, key, descriptor) {
      if (!mockedIn(real).includes(key)) return Reflect.defineProperty(real, key, descriptor)
      const { writable, enumerable, configurable } = descriptor
      // Node takes no other kind.
      return Boolean(writable && enumerable && configurable) && write(real, key, `${descriptor.value}`)
    },
    has: (_, key) => read(key) !== undefined,
    ownKeys() {
      const mocked = mockedIn(real) as string[]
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
