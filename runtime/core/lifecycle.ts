/** Opens and ends scopes. Runner adapters and `isolated` are built on this and nothing else. */
import { misuse } from '../report/errors.js'
import { createCarrier, type Carrier } from './carrier.js'
import { isWithin, type Scope } from './scope.js'
import { shared, store } from './store.js'

const liveTests = shared('live tests', () => new Set<Scope>())

const carrier = (): Carrier => (store.carrier ??= createCarrier())

export function openScope(kind: Scope['kind'], title: string, parent: Scope | undefined, concurrent = false): Scope {
  const scope: Scope = {
    kind,
    name: kind === 'block' ? title : `${kind} ${JSON.stringify(title)}`,
    parent,
    concurrent: concurrent || (parent?.concurrent ?? false),
    ended: false,
    shares: false,
    needsEnabledCode: false,
    limits: parent?.limits ?? store.limits,
    rules: undefined,
    hasExpectations: false,
    turns: undefined,
    watched: undefined,
    history: undefined,
    mocked: [],
    finalizers: [],
  }
  carrier().opened?.(scope)
  if (kind === 'test') {
    liveTests.add(scope)
    electSoleTest()
  }
  return scope
}

export function runIn<T>(scope: Scope, fn: () => T): T {
  return carrier().run(scope, fn)
}

/** Ends a scope and frees what it held. Returns what should fail it, if anything. */
export function endScope(scope: Scope): Error | undefined {
  if (scope.ended) return undefined
  const failures: Error[] = scope.needsEnabledCode && !store.enabled ? [nothingEnabled(scope)] : []
  for (let finalize; (finalize = scope.finalizers.pop());) {
    try {
      finalize()
    } catch (error) {
      failures.push(error as Error)
    }
  }
  scope.ended = true
  scope.rules = scope.turns = scope.watched = scope.history = undefined
  carrier().ended?.(scope)
  if (liveTests.delete(scope)) electSoleTest()
  return combine(failures)
}

export function combine(failures: Error[]): Error | undefined {
  if (failures.length < 2) return failures[0]
  return new AggregateError(failures, failures.map((failure) => failure.message).join('\n\n'))
}

/** A test is alone only if nothing else is running, whatever the runner said; its own parent tests do not count. */
function electSoleTest(): void {
  let innermost: Scope | undefined
  for (const test of liveTests) {
    if (test.concurrent || (innermost && !isWithin(test, innermost))) {
      innermost = undefined
      break
    }
    innermost = test
  }
  store.soleTest = innermost
}

function nothingEnabled(scope: Scope): Error {
  return misuse(
    `${scope.name} set a mock, but no code from a test build was loaded, so the mock could never take effect. ` +
      'Mark the call with mockable() or the `auto` option, and build it with `enable: true`.',
  )
}
