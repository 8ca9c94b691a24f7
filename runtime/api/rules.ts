/** What `mock`, `fake` and `expectCall` share: adding a rule, and the handle that takes it away again. */
import { misuse } from '../base/errors.js'
import { slots } from '../base/slots.js'
import { shared } from '../base/store.js'
import { accepts, type Filter } from '../match/filter.js'
import { expectUse } from '../misses/unused.js'
import { noteMocked } from '../rules/late.js'
import { addRule, dropRules, type Rule } from '../rules/rule.js'
import { watch, watchWhole } from '../rules/watch.js'
import { remotes } from '../scope/links.js'
import { perScope, type Scope } from '../scope/scope.js'
import { built } from '../objects/files.js'

/** Doubles are marked in themselves, so they work with no test build. */
export const doubles = shared('doubles', () => new WeakSet<object>())

/** `remote/` sets these. */
export const crossing = shared(
  'crossing rules',
  (): {
    /** Takes a rule about a remote target, or throws if it cannot cross. */
    adopt?: (scope: Scope, rule: Rule) => void
    /** The rule holds in another process too, and is judged by what happens there. */
    hasCrossed?: (scope: Scope, rule: Rule) => boolean
  } => ({}),
)

const needsTestBuild = perScope('needs a test build', (scope) => {
  const rules: Rule[] = []
  scope.finalizers.push(() => {
    if (slots.needsAgent) throw noAgent(scope)
    if (!built.isLoaded && !rules.every((rule) => crossing.hasCrossed?.(scope, rule))) throw nothingEnabled(scope)
  })
  return rules
})

function nothingEnabled(scope: Scope): Error {
  return misuse(
    `${scope.name} set a mock, but no code from a test build was loaded, so the mock could never take effect. ` +
      'Mark the call with mockable() or the `auto` option, and build it with `enable: true`. ' +
      'If the code runs in another process, name the target with remote().',
  )
}

function noAgent(scope: Scope): Error {
  return misuse(
    `${scope.name} set a mock, but packages could not see it: in a bundle, the option \`packages\` needs the agent. ` +
      'Run the bundle with `node --import ts-mockable/agent`, or leave the option out.',
  )
}

export function install(scope: Scope, rule: Rule): Rule {
  if (remotes.has(rule.target)) crossing.adopt?.(scope, rule)
  else if (!doubles.has(rule.target)) {
    needsTestBuild.of(scope).push(rule)
    expectUse(scope, rule)
  }
  return enforce(scope, rule)
}

/** Puts a rule in force, with nobody to ask later whether it was used. */
export function enforce(scope: Scope, rule: Rule): Rule {
  const { target, key } = rule
  addRule(scope, rule)
  if (!rule.isHarmless) noteMocked(scope, target, key)
  if (rule.isLastResort) watch(scope, target, key)
  else watchWhole(scope, target, key)
  return rule
}

export function toAccepts(filter: Filter): Rule['accepts'] {
  const test = (args: unknown[], callId: number) => accepts(filter, args, callId)
  return filter.arity === undefined ? undefined : Object.assign(test, { filter })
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
