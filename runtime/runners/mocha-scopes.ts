/** Follows a run of Mocha: one scope around each suite, and one around each attempt at a test with its hooks. */
import { verify } from '../api/expect-call.js'
import { setModules } from '../misses/modules.js'
import { runIn } from '../scope/current.js'
import { endScope, openScope } from '../scope/lifecycle.js'
import type { Scope } from '../scope/scope.js'
import { finish, hold, type Attempt } from './mocha-attempt.js'
import { mochaModules } from './mocha-modules.js'
import type { Runnable, Runner, Suite } from './mocha-types.js'

const scopes = new WeakMap<Suite | Runnable, Scope | undefined>()

export function enterScopes(runnable: Runnable): void {
  const { run } = runnable
  runnable.run = function (done) {
    // Mocha goes on from this callback, and would take the scope along.
    const leave = (...args: unknown[]) => runIn(undefined, () => done(...args))
    return runIn(scopes.get(this), () => run.call(this, leave))
  }
}

export function followRun(runner: Runner, required: string[]): void {
  let attempt: Attempt | undefined
  let runningFile: string | undefined
  const modulesOf = (root: Suite) => mochaModules(root, required, () => runningFile)

  function endAttempt(): void {
    const ending = attempt
    attempt = undefined
    if (ending) finish(ending, runner)
  }

  function beginSuite(suite: Suite): void {
    const { parent, title } = suite
    const scope = openScope('suite', parent ? title : 'the run', parent && scopes.get(parent))
    scopes.set(suite, scope)
    if (!parent) setModules(scope, modulesOf(suite))
  }

  function endSuite(suite: Suite): void {
    const scope = scopes.get(suite)
    const error = scope && endScope(scope)
    // Reporters know of no failure but a test's or a hook's.
    if (error) runner.fail(suite._createHook('"after all" hook: ts-mockable'), error)
  }

  function beginTest(test: Runnable): void {
    runningFile = test.file
    attempt = { test, scope: openScope('test', test.title, scopes.get(test.parent)), held: [] }
    scopes.set(test, attempt.scope)
  }

  function beginHook(hook: Runnable): void {
    if (/^"(before|after) all"/.test(hook.title)) endAttempt()
    scopes.set(hook, attempt?.scope ?? scopes.get(hook.parent))
  }

  const emit = runner.emit.bind(runner)
  runner.emit = (event, ...args) => {
    const [subject, error] = args
    if (attempt && hold(attempt, event, subject, error)) return true
    if (['test', 'suite', 'suite end', 'end'].includes(event)) endAttempt()
    if (event === 'suite') beginSuite(subject as Suite)
    if (event === 'suite end') endSuite(subject as Suite)
    if (event === 'test') beginTest(subject as Runnable)
    if (event === 'hook') beginHook(subject as Runnable)
    return emit(event, ...args)
  }

  // This runs the `afterEach` hooks. No event comes between them and the check for `--bail`.
  const hookUp = runner.hookUp.bind(runner)
  runner.hookUp = (name, done) =>
    hookUp(name, (error, ...rest) => {
      // After a hook has failed, those of the outer suites are still to come.
      if (!error) endAttempt()
      done(error, ...rest)
    })

  // Mocha decides on a retry as the body ends, so that is when it must hear of an unmet expectation.
  const runTest = runner.runTest.bind(runner)
  runner.runTest = (done) => runTest((error) => done(error ?? (attempt && reasonToRetry(attempt))))
}

function reasonToRetry({ test, scope }: Attempt): unknown {
  try {
    if (test.currentRetry() < test.retries()) runIn(scope, verify)
  } catch (error) {
    return error
  }
  return undefined
}
