/** What an auto-marked call gets in place of a function that it cannot call by its own syntax. */
import { isProxy } from '../base/builtin.js'
import type { Callable } from '../base/invoke.js'
import { untilChange } from '../scope/changes.js'
import { routeCall } from './auto-calls.js'
import type { SiteState } from './auto-site.js'

// Taken once: under Jest, each use of a global's name is slow.
const { apply } = Reflect
const nativeBind = Reflect.get(Function.prototype, 'bind') as Callable

/** A bound function adds no stack frame, but making one would run a proxy's traps. */
export function bind(fn: object, thisArg: unknown): Callable {
  return isProxy?.(fn) === false ? (apply(nativeBind, fn, [thisArg]) as Callable) : withThis(fn, thisArg)
}

export function withThis(fn: object, thisArg: unknown): Callable {
  return (...args) => apply(fn as Callable, thisArg, args)
}

/** Compiling a caller again costs about as much as checking this many calls. */
const HOT = 500_000

/**
 * The one function that a site calls for an import. Its next step lies on a prototype, which the engine takes for a
 * constant, and compiles the caller again when it is swapped. So a hot, quiet site ends up with no check at all.
 */
export function createRelay(state: SiteState, fn: Callable, module: object | undefined): Callable {
  const direct = module ? bind(fn, module) : fn
  let quietCalls = 0
  const checking: Callable = (...args) => {
    if (!state.isQuiet) return apply(routeCall(state, fn, module) as Callable, module, args)
    if (++quietCalls === HOT) skipChecks()
    return direct(...args)
  }
  const route = Object.create({ next: checking }) as { next: Callable }
  function skipChecks(): void {
    Object.setPrototypeOf(route, { next: direct })
    untilChange({
      forget() {
        quietCalls = 0
        Object.setPrototypeOf(route, { next: checking })
      },
    })
  }
  return (...args) => {
    const { next } = route
    return next(...args)
  }
}
