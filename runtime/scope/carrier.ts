import { misuse } from '../base/errors.js'
import { builtin } from '../base/builtin.js'
import type { Scope } from './scope.js'

/** Knows which scope the running code belongs to. */
export interface Carrier {
  get(): Scope | undefined
  run<T>(scope: Scope | undefined, fn: () => T): T
  opened?(scope: Scope): void
  ended?(scope: Scope): void
}

export function createCarrier(): Carrier {
  const hooks = builtin('node:async_hooks')
  if (!hooks) return oneAtATime()
  const storage = new hooks.AsyncLocalStorage<Scope | undefined>()
  return { get: () => storage.getStore(), run: (scope, fn) => storage.run(scope, fn) }
}

/** For browsers, where nothing follows an await: the innermost open scope owns every call. */
function oneAtATime(): Carrier {
  const open: Scope[] = []
  let entered: Scope | undefined
  return {
    get: () => entered ?? open.at(-1),
    run(scope, fn) {
      const outer = entered
      entered = scope
      try {
        return fn()
      } finally {
        entered = outer
      }
    },
    opened(scope) {
      const other = open.at(-1)
      // A block that is waiting cannot be told from one that runs alongside.
      if (other && (other !== scope.parent || (other.kind === 'block' && other !== entered))) {
        throw misuse(
          `${scope.name} overlaps ${other.name}, and this environment has no AsyncLocalStorage to keep them apart. ` +
            'Run tests one at a time here: drop `concurrent`, and let each async isolated() block end before the next starts.',
        )
      }
      open.push(scope)
    },
    ended(scope) {
      open.splice(open.indexOf(scope), 1)
    },
  }
}
