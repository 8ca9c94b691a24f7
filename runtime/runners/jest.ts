/** A Jest `setupFilesAfterEnv` file: one scope around each describe block, and one around each attempt at a test. */
import { endScope, openScope, runIn } from '../scope/lifecycle.js'
import type { Scope } from '../scope/scope.js'
import { misuse } from '../base/errors.js'
import { setModules } from '../misses/loaded.js'
import { jestModules } from './jest-modules.js'
import { guardJestCallOrder } from './call-order.js'

type Body = (...args: unknown[]) => unknown

interface Block {
  name: string
  parent?: Block
}

interface Test {
  name: string
  parent: Block
  concurrent: boolean
  fn?: Body
  errors: unknown[]
  failing: boolean
  /** What Jest fails a `failing` test with, when its body passed. */
  asyncError: Error
}

interface Hook {
  type: string
  parent: Block
  fn: Body
}

type Event =
  | { name: 'run_describe_start' | 'run_describe_finish'; describeBlock: Block }
  | { name: 'test_started' | 'test_done'; test: Test }
  | { name: 'hook_start'; hook: Hook }

type Handler = ((event: Event, state: { unhandledErrors: unknown[] }) => void) & { isOurs?: boolean }

const scopes = new WeakMap<object, Scope>()
const unwrapped = new WeakMap<Body, Body>()
/** Jest runs `beforeEach` and `afterEach` only for tests that are not concurrent, so they belong to the latest. */
let latest: Scope | undefined

function enter(owner: { fn?: Body }, scope: Scope | undefined): void {
  if (!owner.fn || !scope) return
  const fn = unwrapped.get(owner.fn) ?? owner.fn
  // A proxy keeps `length` and the kind of function, from which Jest tells `done` callbacks and generators.
  owner.fn = new Proxy(fn, {
    apply: (_, thisArg, args: unknown[]) => runIn(scope, () => fn.apply(thisArg, args)),
  })
  unwrapped.set(owner.fn, fn)
}

function end(owner: object): Error | undefined {
  const scope = scopes.get(owner)
  return scope && endScope(scope)
}

function endTest(test: Test): void {
  const error = end(test)
  if (!error) return
  // Jest judged a `failing` test by its body alone. Now it has failed, as it should.
  if (test.failing) test.errors = test.errors.filter((entry) => [entry].flat()[0] !== test.asyncError)
  else test.errors.push(error)
}

const handle: Handler = (event, state) => {
  switch (event.name) {
    case 'run_describe_start': {
      const { name, parent } = event.describeBlock
      const scope = openScope('suite', parent ? name : 'the file', parent && scopes.get(parent))
      scopes.set(event.describeBlock, scope)
      if (!parent) setModules(scope, jestModules())
      break
    }
    case 'test_started':
      guardJestCallOrder()
      latest = openScope('test', event.test.name, scopes.get(event.test.parent), event.test.concurrent)
      scopes.set(event.test, latest)
      enter(event.test, latest)
      break
    case 'hook_start':
      enter(event.hook, event.hook.type.endsWith('Each') ? latest : scopes.get(event.hook.parent))
      break
    case 'test_done':
      endTest(event.test)
      break
    case 'run_describe_finish': {
      const error = end(event.describeBlock)
      if (error) state.unhandledErrors.push(error)
    }
  }
}
handle.isOurs = true

// jest-circus keeps its handlers here, so that every copy of it shares them.
const handlers = (globalThis as Record<symbol, Handler[] | undefined>)[Symbol.for('EVENT_HANDLERS')]
if (!handlers)
  throw misuse('ts-mockable/jest/setup needs Jest 30 with its default runner, and belongs in `setupFilesAfterEnv`.')
// First, so that a failure is in place before Jest's own handlers report the test.
if (!handlers.some((handler) => handler.isOurs)) handlers.unshift(handle)
