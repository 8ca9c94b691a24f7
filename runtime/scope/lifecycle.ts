/** Opens and ends scopes. Runner adapters and `isolated` are built on this and nothing else. */
import { combine } from '../base/errors.js'
import { shared } from '../base/store.js'
import { createCarrier, type Carrier } from './carrier.js'
import { running } from './current.js'
import { isWithin, type Scope } from './scope.js'

const liveTests = shared('live tests', () => new Set<Scope>())

const carrier = (): Carrier => (running.carrier ??= createCarrier())

export function openScope(kind: Scope['kind'], title: string, parent: Scope | undefined, concurrent = false): Scope {
  const scope: Scope = {
    kind,
    name: kind === 'block' ? title : `${kind} ${JSON.stringify(title)}`,
    parent,
    concurrent: concurrent || (parent?.concurrent ?? false),
    ended: false,
    shares: false,
    slots: [],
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
  const failures: Error[] = []
  for (let finalize; (finalize = scope.finalizers.pop());) {
    try {
      finalize()
    } catch (error) {
      failures.push(error as Error)
    }
  }
  scope.ended = true
  scope.slots = []
  carrier().ended?.(scope)
  if (liveTests.delete(scope)) electSoleTest()
  return combine(failures)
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
  running.soleTest = innermost
}
