/** node:test's API, with one scope around each suite and each test. */
import * as native from 'node:test'
import { declareEachHook, declareSuite, declareSuiteHook, declareTest, type Declare } from './node-test-scopes.js'

const VARIANTS = ['skip', 'todo', 'only', 'expectFailure']

function wrap<F>(original: F, declare: (original: Declare) => Declare): F {
  const members = original as Record<string, Declare | undefined>
  const variants = VARIANTS.flatMap((name) => (members[name] ? [[name, declare(members[name])] as const] : []))
  return Object.assign(declare(original as Declare), Object.fromEntries(variants)) as F
}

/**
 * node:test's `describe`. Mocks set in its `before` hooks reach each of its tests, and end with it.
 *
 * @example
 * describe('checkout', { concurrency: true }, () => {})
 */
export const describe: typeof native.describe = wrap(native.describe, declareSuite)

/**
 * node:test's `before`, run in its suite's scope.
 *
 * @example
 * before(() => void mock(Clock, 'now', 0))
 */
export const before: typeof native.before = wrap(native.before, (original) => declareSuiteHook(original, false))

/**
 * node:test's `after`, run in its suite's scope.
 *
 * @example
 * after(() => server.close())
 */
export const after: typeof native.after = wrap(native.after, (original) => declareSuiteHook(original, true))

/**
 * node:test's `beforeEach`, run in each test's scope.
 *
 * @example
 * beforeEach(() => void mock(Clock, 'now', 0))
 */
export const beforeEach: typeof native.beforeEach = wrap(native.beforeEach, declareEachHook)

/**
 * node:test's `afterEach`, run in each test's scope.
 *
 * @example
 * afterEach(() => refuteCalled(Log, 'error'))
 */
export const afterEach: typeof native.afterEach = wrap(native.afterEach, declareEachHook)

/**
 * node:test's `test`. The test, its hooks and its subtests' inherited mocks share one scope.
 *
 * @example
 * test('sends a welcome', async () => {
 *   await signup('ada@example.com')
 *   assertCalled(Mailer, 'send')
 * })
 */
export const test: typeof native.test = wrap(native.test, declareTest)

/** The rest of node:test, unchanged. `assert` and `snapshot` exist from Node 22. */
export const { mock, run } = native
export const { assert, snapshot } = native as { assert?: unknown; snapshot?: unknown }

// node:test also offers its whole API as members of `test`.
Object.assign(test, {
  ...native.test,
  ...test,
  mock,
  describe,
  suite: describe,
  it: test,
  test,
  before,
  after,
  beforeEach,
  afterEach,
})

export { describe as suite, test as it, test as default }
export type { SuiteContext, TestContext } from 'node:test'
