import { STORE_KEY, type FileRecord } from '../protocol.js'
import { builtin } from './builtin.js'
import type { Carrier } from './carrier.js'
import type { Place } from './place.js'
import type { Limits, Scope } from './scope.js'

/** State that every loaded copy of the package shares. It holds plain data, so no copy needs another's classes. */
export interface Store {
  /** Code from a test build has been loaded. */
  enabled: boolean
  carrier: Carrier | undefined
  /** The running test, if it is not concurrent. */
  soleTest: Scope | undefined
  limits: Limits
  /** Where each lasting proxy points. */
  readonly views: WeakMap<object, Place>
  readonly files: FileRecord[]
  /** Taken before a test can fake them. */
  readonly timers: Pick<typeof globalThis, 'setTimeout' | 'clearTimeout'>
  readonly slots: Map<string, unknown>
}

function createStore(): Store {
  const { setTimeout, clearTimeout } = builtin('node:timers') ?? globalThis
  return {
    enabled: false,
    carrier: undefined,
    soleTest: undefined,
    limits: { maxCalls: 100_000, maxCopied: 100_000 },
    views: new WeakMap(),
    files: [],
    timers: { setTimeout, clearTimeout },
    slots: new Map(),
  }
}

export const store = ((globalThis as Record<symbol, Store | undefined>)[Symbol.for(STORE_KEY)] ??= createStore())

/** One feature's state, made once per process. */
export function shared<T>(name: string, create: () => T): T {
  if (!store.slots.has(name)) store.slots.set(name, create())
  return store.slots.get(name) as T
}
