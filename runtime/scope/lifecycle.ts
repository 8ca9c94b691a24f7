/** Opens and ends scopes. Runner adapters and `isolated` are built on this and `runIn`. */
import { combine } from '../base/errors.js'
import { noteScopeChange } from './changes.js'
import { running } from './current.js'
import { carrier } from './enter.js'
import { followRequestsDuring } from './http-hop.js'
import { isWithin, type Scope } from './scope.js'

export function openScope(kind: Scope['kind'], title: string, parent: Scope | undefined, concurrent = false): Scope {
  const scope: Scope = {
    kind,
    name: kind === 'block' ? title : `${kind} ${JSON.stringify(title)}`,
    parent,
    concurrent: concurrent || (parent?.concurrent ?? false),
    ended: false,
    shares: false,
    stamp: 0,
    slots: [],
    finalizers: [],
  }
  carrier().opened?.(scope)
  if (!parent) followRequestsDuring(scope)
  noteScopeChange(scope)
  if (kind === 'test') {
    running.tests.add(scope)
    electSoleTest()
  }
  return scope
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
  noteScopeChange(scope)
  if (running.tests.delete(scope)) electSoleTest()
  return combine(failures)
}

/** A test is alone only if nothing else is running, whatever the runner said; its own parent tests do not count. */
function electSoleTest(): void {
  let innermost: Scope | undefined
  for (const test of running.tests) {
    if (test.concurrent || (innermost && !isWithin(test, innermost))) {
      innermost = undefined
      break
    }
    innermost = test
  }
  running.soleTest = innermost
}
