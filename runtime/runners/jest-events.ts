/** Follows jest-circus's events: one scope around each describe block, and one around each attempt at a test. */
import { withNote } from '../base/errors.js'
import { runIn } from '../scope/current.js'
import { endScope, openScope } from '../scope/lifecycle.js'
import type { Scope } from '../scope/scope.js'
import { setModules } from '../misses/modules.js'
import { jestModules } from './jest-modules.js'
import { guardJestCallOrder } from './call-order.js'

type Body = (...args: unknown[]) => unknown

export interface Block {
  name: string
  parent?: Block
  hooks: Hook[]
  children: (Block | Test)[]
}

export interface Test {
  name: string
  parent: Block
  concurrent: boolean
  fn?: Body
  errors: unknown[]
  failing: boolean
  /** What Jest fails a `failing` test with, when its body passed. */
  asyncError: Error
}

export interface Hook {
  type: string
  parent: Block
  fn: Body
  asyncError: Error
}

export type Event =
  | { name: 'run_describe_start' | 'run_describe_finish'; describeBlock: Block }
  | { name: 'test_started' | 'test_done'; test: Test }
  | { name: 'hook_start'; hook: Hook }

const scopes = new WeakMap<object, Scope>()
const unwrapped = new WeakMap<Body, Body>()
/** Jest runs `beforeEach` and `afterEach` only for tests that are not concurrent, so they belong to the latest. */
let latest: Scope | undefined

function enter(owner: { fn?: Body }, scope: Scope | undefined): void {
  if (!owner.fn || !scope) return
  const fn = unwrapped.get(owner.fn) ?? owner.fn
  // A proxy keeps `length` and the kind of function, from which Jest tells `done` callbacks and generators.
  owner.fn = new Proxy(fn, {
    apply: (_, thisArg, args: unknown[]) => {
      const result = runIn(scope, () => fn.apply(thisArg, args))
      return isGenerator(result) ? stepIn(scope, result) : result
    },
  })
  unwrapped.set(owner.fn, fn)
}

const isGenerator = (value: unknown): value is Generator =>
  Object.prototype.toString.call(value) === '[object Generator]'

/** A generator's body runs in the context of whoever asks for its next step, which is Jest. */
function stepIn(scope: Scope, generator: Generator): Generator {
  for (const method of ['next', 'throw', 'return'] as const) {
    const step = generator[method].bind(generator) as (value?: unknown) => IteratorResult<unknown>
    generator[method] = (value?: unknown) => runIn(scope, () => step(value))
  }
  return generator
}

function end(owner: object, addNote?: (note: string) => void): Error | undefined {
  const scope = scopes.get(owner)
  return scope && endScope(scope, addNote)
}

function endTest(test: Test): void {
  // An entry is what was thrown, or that and an error from where the test was declared.
  const addNote = (note: string) => {
    const [thrown, declared] = [test.errors[0]].flat()
    if (typeof (thrown as Partial<Error> | undefined)?.stack === 'string') test.errors[0] = withNote(thrown, note)
    // A time-out is thrown as a string.
    else if (typeof thrown === 'string') test.errors[0] = [`${thrown}\n\n${note}`, declared ?? test.asyncError]
    else test.errors.push(note)
  }
  const error = end(test, test.errors.length > 0 && !test.failing ? addNote : undefined)
  if (!error) return
  // Jest judged a `failing` test by its body alone. Now it has failed, as it should.
  if (test.failing) test.errors = test.errors.filter((entry) => [entry].flat()[0] !== test.asyncError)
  else test.errors.push(error)
}

/** Jest 30.0 and 30.1 start a concurrent test before the blocks around it. */
const scopeAround = (block: Block | undefined): Scope | undefined =>
  block && (scopes.get(block) ?? scopeAround(block.parent))

export function followEvent(event: Event, state: { unhandledErrors: unknown[] }): void {
  switch (event.name) {
    case 'run_describe_start': {
      const { name, parent } = event.describeBlock
      const scope = openScope('suite', parent ? name : 'the file', scopeAround(parent))
      scopes.set(event.describeBlock, scope)
      if (!parent) setModules(scope, jestModules())
      break
    }
    case 'test_started': {
      const { test } = event
      guardJestCallOrder()
      const scope = openScope('test', test.name, scopeAround(test.parent), test.concurrent)
      scopes.set(test, scope)
      if (!test.concurrent) latest = scope
      enter(test, scope)
      break
    }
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
