/** A Vitest set-up file: one scope around each suite, and one around each attempt at a test. */
import { aroundAll, aroundEach, chai, TestRunner, type RunnerTestSuite } from 'vitest'
import { endScope, openScope, runIn } from '../scope/lifecycle.js'
import type { Scope } from '../scope/scope.js'
import { shared } from '../base/store.js'
import { setModules } from '../misses/loaded.js'
import { moveSharedFixtures } from './vitest-fixtures.js'
import { vitestModules } from './vitest-modules.js'
import { guardVitestCallOrder } from './call-order.js'

// Parents are looked up by task: the async context of a concurrent test depends on how the runner queued it.
const scopes = shared('vitest scopes', () => new WeakMap<object, Scope>())

async function within(task: object, open: () => Scope, run: () => Promise<void>): Promise<void> {
  // The file was listed twice, by the plugin and by hand.
  if (scopes.has(task)) return run()
  guardVitestCallOrder(chai.Assertion.prototype)
  const scope = open()
  scopes.set(task, scope)
  try {
    await runIn(scope, run)
  } finally {
    scopes.delete(task)
  }
  const error = endScope(scope)
  if (error) throw error
}

function aroundSuite(runSuite: () => Promise<void>, suite: Readonly<RunnerTestSuite>): Promise<void> {
  const open = () => {
    // A set-up file's own hook wraps only the file.
    for (const task of suite.tasks) {
      if (task.type === 'suite') TestRunner.getSuiteHooks(task).aroundAll.unshift((run) => aroundSuite(run, task))
    }
    const parent = suite === suite.file ? undefined : scopes.get(suite.suite ?? suite.file)
    const scope = openScope('suite', suite.name, parent, suite.concurrent)
    if (!parent) setModules(scope, vitestModules(suite.file.filepath))
    return scope
  }
  return within(suite, open, runSuite)
}

// Vitest reads the destructuring to see which fixtures a hook uses.
// eslint-disable-next-line no-empty-pattern
aroundAll((runSuite, {}, suite) => {
  moveSharedFixtures()
  return aroundSuite(runSuite, suite)
})

aroundEach((runTest, { task }) =>
  within(task, () => openScope('test', task.name, scopes.get(task.suite ?? task.file), task.concurrent), runTest),
)
