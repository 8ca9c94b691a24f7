/**
 * A framework wraps `fetch` when it likes, even in mid-request. A mock must answer ahead of that wrapper, which may cache
 * or change the call, and the slot beneath must not take the same call for a second one.
 */
import type { AsyncLocalStorage } from 'node:async_hooks'
import type { Callable } from '../base/invoke.js'
import { shared } from '../base/store.js'
import type { Members } from '../objects/members.js'
import { currentScope } from '../scope/current.js'

const hooks = process.getBuiltinModule('node:async_hooks')

/** Holds the globals whose wrapper is at work. Next.js's calls what it wraps only after an await. */
const wrapping = shared('wrapping', (): { storage?: AsyncLocalStorage<object> } => ({}))

export function asWrapper(globals: object, wrapper: Callable): Callable {
  const storage = (wrapping.storage ??= new hooks.AsyncLocalStorage())
  return new Proxy(wrapper, {
    apply(_, thisArg, args): unknown {
      const call = (): unknown => Reflect.apply(wrapper, thisArg, args)
      return currentScope() ? storage.run(globals, call) : call()
    },
  })
}

/** The call comes through a wrapper, so it has been past the slot that is on top. */
export const isBeneathWrapper = (owner: object, key: PropertyKey, filling: object): boolean =>
  key === 'fetch' && wrapping.storage?.getStore() === owner && (owner as Members).fetch !== filling
