/** Vitest before 4.1 has no hook around a suite or a test. So each function that it will call enters the scope itself. */
import { beforeAll, type RunnerTestCase, type RunnerTestSuite } from 'vitest'
import { misuse } from '../base/errors.js'
import { tooOld } from '../base/versions.js'
import { runIn } from '../scope/current.js'
import { onSet } from './on-set.js'
import { moveFixturesWhenDefined } from './vitest-fixtures.js'
import { workerState } from './vitest-modules.js'
import { endTask, openTask, scopeOf, type Task } from './vitest-scopes.js'
import type * as Suite from './vitest-suite.js'

type Fn = (...args: never[]) => unknown
type Hooks = Record<`${'before' | 'after'}${'All' | 'Each'}`, Fn[]>
type Test = RunnerTestCase & { onFinished?: Fn[]; onFailed?: Fn[] }
type Context = { task: Test }

export function usePlainHooks(): void {
  // A worker is not told Vitest's version. This came with 3.2.
  if (!('onCleanup' in workerState())) throw tooOld('vitest')
  if (hookOrder() === 'parallel') {
    throw misuse(
      "before Vitest 4.1, `sequence.hooks: 'parallel'` would start a file's `beforeAll` before the file has a scope. " +
        "Upgrade Vitest, or use 'stack' or 'list'.",
    )
  }
  moveFixturesWhenDefined()
  beforeAll((file: unknown) => startFile(file as Task), Infinity)
}

async function startFile({ file }: Task): Promise<void> {
  // The set-up file was listed twice, by the plugin and by hand.
  if (scopeOf(file)) return
  const api = await import('./vitest-suite.js')
  const hooks = api.getHooks(file) as Hooks | undefined
  if (!hooks) {
    throw misuse(
      'this package finds another copy of Vitest than the one that is running. Install the two side by side.',
    )
  }
  prepare(file, api)
  hooks.beforeEach.unshift(({ task }: Context) => startAttempt(task))
  startSuite(file)
}

const hookOrder = () => workerState().config?.sequence?.hooks

function prepare(suite: RunnerTestSuite, api: typeof Suite): void {
  const { getFn, getHooks, setFn } = api
  const hooks = getHooks(suite) as Hooks
  // In place: Vitest is already going through the file's list.
  for (const list of [hooks.beforeAll, hooks.afterAll])
    list.forEach((hook, index) => (list[index] = entering(hook, () => suite)))
  for (const list of [hooks.beforeEach, hooks.afterEach])
    list.forEach((hook, index) => (list[index] = entering(hook, (context) => (context as Context).task)))
  if (suite !== suite.file) hooks.beforeAll.unshift(() => startSuite(suite))
  for (const task of suite.tasks) {
    if (task.type === 'suite') prepare(task, api)
    else if (getFn(task))
      setFn(
        task,
        entering(getFn(task), () => task),
      )
  }
}

/** `fn` in its task's scope, and so too the clean-up function that it may return. */
function entering<F extends Fn>(fn: F, taskOf: (argument: unknown) => Task): F {
  // A proxy keeps the time-outs that Vitest has noted on the function.
  return new Proxy(fn, {
    async apply(_, self, args: unknown[]) {
      const task = taskOf(args[0])
      const scope = scopeOf(task)
      const call = () => Reflect.apply(fn, self, args) as unknown
      const result = await (scope ? runIn(scope, call) : call())
      return typeof result === 'function' ? entering(result as Fn, () => task) : result
    },
  })
}

function startSuite(suite: RunnerTestSuite): void {
  openTask(suite)
  const { result } = suite
  if (!result) return
  // An `afterAll` is skipped when another fails, and comes before clean-ups and fixtures. The duration is set after them all.
  onSet(result, 'duration', () => {
    const error = endTask(suite)
    if (!error) return
    result.state = 'fail'
    ;(result.errors ??= []).push({ name: error.name, message: error.message, stack: error.stack })
  })
}

function startAttempt(test: Test): void {
  openTask(test)
  function end(): void {
    const error = endTask(test)
    if (error) throw error
  }
  const onFailed = (test.onFailed = listEntering(test))
  // Vitest runs these last first, whatever has failed, and then the `onTestFailed` handlers.
  test.onFinished = listEntering(test, () => {
    if (test.result?.state !== 'fail') end()
    else onFailed.splice(hookOrder() === 'stack' ? 0 : onFailed.length, 0, end)
  })
}

/** A list of handlers, in which those that the test adds will run in its scope. */
function listEntering(test: Task, ...handlers: (() => void)[]): (() => void)[] {
  const push = (handler: () => void) =>
    Array.prototype.push.call(
      handlers,
      entering(handler, () => test),
    )
  return Object.defineProperty(handlers, 'push', { value: push })
}
