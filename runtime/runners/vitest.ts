/** A Vitest set-up file: one scope around each suite, and one around each attempt at a test. */
import * as vitest from 'vitest'
import { slots } from '../base/slots.js'
import { PACKAGES_KEY } from '../protocol.js'
import { runIn } from '../scope/current.js'
import { moveSharedFixtures } from './vitest-fixtures.js'
import { usePlainHooks } from './vitest-plain-hooks.js'
import { endTask, openTask, scopeOf, type Task } from './vitest-scopes.js'

if ((vitest.inject(PACKAGES_KEY as never) as unknown) === false) slots.isOn = false

if ('aroundAll' in vitest) useAroundHooks()
else usePlainHooks()

function useAroundHooks(): void {
  // Vitest reads the destructuring to see which fixtures a hook uses.
  // eslint-disable-next-line no-empty-pattern
  vitest.aroundAll((runSuite, {}, suite) => {
    moveSharedFixtures()
    return within(suite, runSuite)
  })
  vitest.aroundEach((runTest, { task }) => within(task, runTest))
}

async function within(task: Task, run: () => Promise<void>): Promise<void> {
  // The file was listed twice, by the plugin and by hand.
  if (scopeOf(task)) return run()
  // A set-up file's own hook wraps only the file.
  for (const child of task.type === 'suite' ? task.tasks : []) {
    if (child.type === 'suite') vitest.TestRunner.getSuiteHooks(child).aroundAll.unshift((run) => within(child, run))
  }
  let error: Error | undefined
  try {
    await runIn(openTask(task), run)
  } finally {
    error = endTask(task)
  }
  if (error) throw error
}
