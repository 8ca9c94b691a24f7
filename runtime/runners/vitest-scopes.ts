/** The scope of each of Vitest's suites and tests, however the adapter hears of them. */
import { chai, type RunnerTask, type RunnerTestSuite } from 'vitest'
import { withNote } from '../base/errors.js'
import { shared } from '../base/store.js'
import { setModules } from '../misses/modules.js'
import { endScope, openScope } from '../scope/lifecycle.js'
import type { Scope } from '../scope/scope.js'
import { guardVitestCallOrder } from './call-order.js'
import { vitestModules } from './vitest-modules.js'

export type Task = Readonly<RunnerTask | RunnerTestSuite>

// Parents are looked up by task: the async context of a concurrent test depends on how the runner queued it.
const scopes = shared('vitest scopes', () => new WeakMap<object, Scope>())

export const scopeOf = (task: Task): Scope | undefined => scopes.get(task)

export function openTask(task: Task): Scope {
  guardVitestCallOrder(chai.Assertion.prototype)
  const isFile = task === task.file
  const parent = isFile ? undefined : scopes.get(task.suite ?? task.file)
  const scope = openScope(task.type === 'suite' ? 'suite' : 'test', task.name, parent, task.concurrent)
  if (isFile) setModules(scope, vitestModules(task.file.filepath))
  scopes.set(task, scope)
  return scope
}

/** Returns what should fail the task, if anything. */
export function endTask(task: Task): Error | undefined {
  const scope = scopes.get(task)
  scopes.delete(task)
  const error = task.type === 'test' && task.result?.state === 'fail' ? task.result.errors?.at(-1) : undefined
  // Vitest's own copy of what was thrown.
  const addNote = (note: string) => {
    const { message, stack } = withNote(error, note)
    Object.assign(error as object, { message, stack })
  }
  return scope && endScope(scope, error && addNote)
}
