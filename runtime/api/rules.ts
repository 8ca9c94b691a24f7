/** What `mock`, `fake` and `expectCall` share: adding a rule, and the handle that takes it away again. */
import { misuse } from '../base/errors.js'
import { shared } from '../base/store.js'
import { accepts, type Filter } from '../match/filter.js'
import { expectUse } from '../misses/unused.js'
import { noteMocked } from '../rules/late.js'
import { addRule, dropRules, type Rule } from '../rules/rule.js'
import { watch, watchWhole } from '../rules/watch.js'
import { perScope, type Scope } from '../scope/scope.js'
import { built } from '../objects/files.js'

/** Doubles are marked in themselves, so they work with no test build. */
export const doubles = shared('doubles', () => new WeakSet<object>())

const needsTestBuild = perScope('needs a test build', (scope) =>
  scope.finalizers.push(() => {
    if (!built.isLoaded) throw nothingEnabled(scope)
  }),
)

function nothingEnabled(scope: Scope): Error {
  return misuse(
    `${scope.name} set a mock, but no code from a test build was loaded, so the mock could never take effect. ` +
      'Mark the call with mockable() or the `auto` option, and build it with `enable: true`.',
  )
}

export function install(scope: Scope, rule: Rule): Rule {
  const { target, key } = rule
  if (!doubles.has(target)) {
    needsTestBuild.of(scope)
    expectUse(scope, rule)
  }
  addRule(scope, rule)
  if (!rule.isHarmless) noteMocked(scope, target, key)
  if (rule.isLastResort) watch(scope, target, key)
  else watchWhole(scope, target, key)
  return rule
}

export function toAccepts(filter: Filter): Rule['accepts'] {
  return filter.arity === undefined ? undefined : (args, callId) => accepts(filter, args, callId)
}

/**
 * Takes mocks away before their scope ends. Works with `using`.
 *
 * @example
 * using _offline = mock(Network, 'isUp', false)
 */
export interface Restorable {
  /** Drops the mocks that were set through this handle. */
  restore(): void
  [Symbol.dispose](): void
}

export function restorable(installed: readonly (readonly [Scope, Rule])[], cleanUp?: () => void): Restorable {
  const restore = () => {
    for (const [scope, rule] of installed) dropRules(scope, (candidate) => candidate === rule)
    cleanUp?.()
  }
  return { restore, [Symbol.dispose ?? Symbol.for('Symbol.dispose')]: restore }
}

declare global {
  // So that the types load in a project whose `lib` has no disposables.
  interface SymbolConstructor {
    readonly dispose: unique symbol
  }
}
