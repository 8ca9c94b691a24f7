/** Opens and ends scopes. Runner adapters and `isolated` are built on this and `runIn`. */
import { combine, withNote } from '../base/errors.js'
import { shared } from '../base/store.js'
import { noteChange } from './cache.js'
import { carrier, running } from './current.js'
import { followRequestsDuring } from './http-hop.js'
import { catchUp } from './links.js'
import { isWithin, perScope, testOf, type Scope } from './scope.js'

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

/** What may explain a failure of this scope, or of one inside it. It is asked only once there is a failure. */
export const suspicions = perScope('suspicions', (): ((failed: Scope) => string[])[] => [])

const MAX_SUSPICIONS = 3

/**
 * Ends a scope and frees what it held. Returns what should fail it, if anything.
 * A caller that knows it to have failed already gives `addNote`, which adds to that failure's message.
 */
export function endScope(scope: Scope, addNote?: (note: string) => void): Error | undefined {
  if (scope.ended) return undefined
  catchUp(scope)
  const failures: Error[] = []
  for (let finalize; (finalize = scope.finalizers.pop());) {
    try {
      finalize()
    } catch (error) {
      failures.push(error as Error)
    }
  }
  const note = addNote || failures.length > 0 ? noteFor(scope) : ''
  if (note && addNote) addNote(note)
  else if (note) failures.push(withNote(failures.pop(), note))
  scope.ended = true
  scope.slots = []
  carrier().ended?.(scope)
  noteScopeChange(scope)
  if (running.tests.delete(scope)) electSoleTest()
  return combine(failures)
}

function noteFor(failed: Scope): string {
  // The test may expect its block to fail. If not, it gets the note itself.
  if (failed.kind === 'block' && testOf(failed)) return ''
  const found: string[] = []
  for (let owner: Scope | undefined = failed; owner; owner = owner.parent)
    found.push(...(suspicions.peek(owner) ?? []).flatMap((suspect) => suspect(failed)))
  const lines = [...new Set(found)].slice(0, MAX_SUSPICIONS)
  return lines.map((line) => `ts-mockable: a possible cause: ${line}`).join('\n')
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

const listeners = shared('scope listeners', () => new Map<string, (scope: Scope) => void>())

/** `listener` hears of each scope that opens or ends. Of the copies of the package, the last to use a name keeps it. */
export const onScopeChange = (name: string, listener: (scope: Scope) => void): void =>
  void listeners.set(name, listener)

function noteScopeChange(scope: Scope): void {
  noteChange()
  for (const listener of listeners.values()) listener(scope)
}
