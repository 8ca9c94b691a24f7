import { STORE_KEY } from '../protocol.js'

/** State that every loaded copy of the package shares, by feature. It is plain data, so no copy needs another's classes. */
export type Store = Map<string, unknown>

const store = ((globalThis as Record<symbol, Store | undefined>)[Symbol.for(STORE_KEY)] ??= new Map<string, unknown>())

/** One feature's state, made once per process. */
export function shared<T>(name: string, create: () => T): T {
  if (!store.has(name)) store.set(name, create())
  return store.get(name) as T
}
