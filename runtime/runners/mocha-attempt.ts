/** One attempt at a test. Mocha reports it before its `afterEach` hooks, but the end of its scope may yet fail it. */
import { withNote } from '../base/errors.js'
import { endScope } from '../scope/lifecycle.js'
import type { Scope } from '../scope/scope.js'
import type { Runnable, Runner } from './mocha-types.js'

export interface Attempt {
  readonly test: Runnable
  readonly scope: Scope
  /** What the reporters will hear once the scope has ended. */
  readonly held: { event: string; error: unknown }[]
}

/** Keeps back an event about the test's result, and says whether it did. */
export function hold({ test, held }: Attempt, event: string, subject: unknown, error: unknown): boolean {
  if (subject !== test || !['pass', 'fail', 'test end'].includes(event)) return false
  // Hooks read `this.currentTest.err`, which a reporter would have set by now.
  if (event === 'fail') test.err ??= error
  held.push({ event, error })
  return true
}

/** An attempt that was skipped, that is to be retried or whose `beforeEach` failed has no result to change. */
export function finish({ test, scope, held }: Attempt, runner: Runner): void {
  const failure = held.find(({ event }) => event === 'fail')
  const addNote = failure && ((note: string) => (failure.error = withNote(failure.error, note)))
  const late = endScope(scope, addNote)
  if (failure) delete test.err
  // Mocha would count a second error as a second test.
  if (late) addNote?.(late.message)
  for (const { event, error } of held) {
    if (event === 'pass' && late && !failure) runner.fail(test, late)
    else if (event === 'fail') runner.emit(event, test, error)
    else runner.emit(event, test)
  }
}
