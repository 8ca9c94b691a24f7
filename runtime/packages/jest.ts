/**
 * Jest compiles and caches files in the middle of a test, in the same thread and with the same built-in modules. So the
 * test's realm gets copies of those, and only the copies are filled.
 */
import { createRequire } from 'node:module'
import { misuse } from '../base/errors.js'
import { shared } from '../base/store.js'
import { SUBMODULE } from '../objects/builtins.js'
import type { Members } from '../objects/members.js'
import { fillModule, MODULES } from './usual.js'

interface Runtime {
  requireModule: (from: string, id?: string, options?: { isInternalModule?: boolean }, ...rest: unknown[]) => unknown
}

interface Jest {
  requireActual(id: string): object
  unstable_mockModule(id: string, create: () => unknown): void
}

export const isInJest = Symbol.for('jest-native-promise') in globalThis

const NAMES = [...Object.keys(MODULES), 'fs/promises', 'dns/promises']

function copyOf(real: Members): Members {
  const descriptors = Object.getOwnPropertyDescriptors(real)
  // These have accessors, which would change the real one.
  for (const key of Object.keys(real).filter((name) => name === SUBMODULE || name.endsWith('Stream')))
    descriptors[key] = { value: real[key], writable: true, enumerable: true, configurable: true }
  return Object.defineProperties({}, descriptors)
}

export function fillCopiesOfModules(): void {
  const copies = shared('copies of built-ins', () => new Map<string, Members>())
  if (copies.size > 0) return
  const { jest } = createRequire(import.meta.url)('@jest/globals') as { jest: Jest }
  const runtime = findRuntime(jest)
  const load = runtime.requireModule.bind(runtime)
  const getBuiltin = process.getBuiltinModule.bind(process)
  function get(name: string): Members {
    if (!(name in MODULES)) return get(name.slice(0, name.indexOf('/')))[SUBMODULE] as Members
    if (copies.has(name)) return copies.get(name) as Members
    const copy = copyOf(load('', name) as Members)
    if (copy[SUBMODULE])
      copy[SUBMODULE] = name === 'timers' ? get('timers/promises') : copyOf(copy[SUBMODULE] as Members)
    copies.set(name, copy)
    fillModule(name, copy)
    return copy
  }
  const find = (id: unknown) => {
    const name = String(id).replace(/^node:/, '')
    return NAMES.includes(name) ? get(name) : undefined
  }
  // Beneath the registry of mocks, so that `jest.mock`, `unmock` and `requireActual` mean what they did.
  runtime.requireModule = (from, id, options, ...rest) =>
    (options?.isInternalModule ? undefined : find(id)) ?? load(from, id, options, ...rest)
  for (const id of NAMES.flatMap((name) => [name, `node:${name}`]))
    jest.unstable_mockModule(id, () => ({ ...find(id), default: find(id) }))
  process.getBuiltinModule = (id: string) => find(id) ?? getBuiltin(id)
  get('timers')
}

/** Jest does not hand a test its module loader. But Node has cached its class, and the next `require` shows which it is. */
function findRuntime(jest: Jest): Runtime {
  const { _cache: cache } = process.getBuiltinModule('node:module') as unknown as { _cache: NodeJS.Require['cache'] }
  let found: Runtime | undefined
  for (const file of Object.keys(cache).filter((each) => /[\\/]jest-runtime[\\/]build[\\/]index\.js$/.test(each))) {
    const { prototype } = (cache[file]?.exports as { default: { prototype: Runtime } }).default
    const { requireModule } = prototype
    prototype.requireModule = function (this: Runtime) {
      return this
    }
    try {
      const result = jest.requireActual('node:path')
      if (Object.prototype.isPrototypeOf.call(prototype, result)) found = result as Runtime
    } finally {
      prototype.requireModule = requireModule
    }
  }
  if (!found) throw misuse("The option `packages` cannot reach this Jest's module loader. Leave the option out.")
  return found
}
