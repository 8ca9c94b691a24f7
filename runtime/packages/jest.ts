/**
 * Jest compiles and caches files in the middle of a test, in the same thread and with the same built-in modules. So the
 * test's realm gets copies of those, and only the copies are filled.
 */
import { createRequire } from 'node:module'
import { shared } from '../base/store.js'
import { SUBMODULE } from '../objects/builtins.js'
import type { Members } from '../objects/members.js'
import { fillModule, MODULES } from './usual.js'

type Register = (name: string, create: () => unknown) => void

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
  const getReal = process.getBuiltinModule.bind(process)
  function get(name: string): Members {
    if (!(name in MODULES)) return get(name.slice(0, name.indexOf('/')))[SUBMODULE] as Members
    if (copies.has(name)) return copies.get(name) as Members
    const copy = copyOf(getReal(`node:${name}`) as Members)
    if (copy[SUBMODULE])
      copy[SUBMODULE] = name === 'timers' ? get('timers/promises') : copyOf(copy[SUBMODULE] as Members)
    copies.set(name, copy)
    fillModule(name, copy)
    return copy
  }
  const { jest } = createRequire(import.meta.url)('@jest/globals') as { jest: Record<string, Register> }
  for (const name of NAMES) {
    for (const id of [name, `node:${name}`]) {
      jest.doMock?.(id, () => get(name))
      jest.unstable_mockModule?.(id, () => ({ ...get(name), default: get(name) }))
    }
  }
  process.getBuiltinModule = (id: string) => {
    const name = id.replace(/^node:/, '')
    return NAMES.includes(name) ? get(name) : getReal(id)
  }
  get('timers')
}
