/** node:test has no hook that wraps a test, so each function that it is handed enters the right scope itself. */
import { AsyncLocalStorage } from 'node:async_hooks'
import { after, type TestContext } from 'node:test'
import { withNote } from '../base/errors.js'
import { noteChange } from '../scope/cache.js'
import { runIn } from '../scope/current.js'
import { endScope, openScope } from '../scope/lifecycle.js'
import type { Scope } from '../scope/scope.js'
import { shared } from '../base/store.js'
import { setModules } from '../misses/modules.js'
import { callFromCaller } from './caller.js'
import { processModules } from './process-modules.js'

export type Declare = (...args: unknown[]) => unknown
type Body = (context: TestContext, ...rest: unknown[]) => unknown

/** A suite, or a test that may have subtests. */
interface Parent {
  readonly scope: Scope
  readonly fullName: string
  readonly concurrentChildren: boolean
  /** Of the hooks that end the scope, only the last one registered does. */
  lastEnder?: object
}

const state = shared('node:test', () => ({
  declaring: new AsyncLocalStorage<Parent>(),
  root: undefined as Parent | undefined,
  scopes: new WeakMap<object, Scope>(),
  /** Tests that have not started, by full name: all that a `beforeEach` hook is told about its test. */
  waiting: new Map<string, Parent[]>(),
}))

function currentParent(): Parent {
  const parent = state.declaring.getStore() ?? state.root
  if (parent) return parent
  state.root = { scope: openScope('suite', 'the file', undefined), fullName: '', concurrentChildren: false }
  setModules(state.root.scope, processModules())
  endAtExit(state.root.scope)
  return state.root
}

function end(scope: Scope, context?: TestContext): void {
  const error = endScope(scope, context && noteAdder(context))
  if (error) throw error
}

/** If the test has failed. Node wraps what it threw in an error of its own, and reporters print one or the other. */
function noteAdder(context: TestContext): ((note: string) => void) | undefined {
  const { error } = context as { error?: Error | null }
  if (!error) return undefined
  return (note) => {
    error.message += `\n\n${note}`
    error.cause = typeof error.cause === 'string' ? `${error.cause}\n\n${note}` : withNote(error.cause, note)
  }
}

/** Node may run a file's `after` hooks as soon as no test is queued, though more follow a top-level `await`. */
function endAtExit(file: Scope): void {
  process.once('exit', () => {
    const error = endScope(file)
    if (!error) return
    console.error(error)
    process.exitCode ||= 1
  })
}

function endAfterHooks(suite: Parent): void {
  const ender = (suite.lastEnder = () => (suite.lastEnder === ender ? end(suite.scope) : undefined))
  after(ender)
}

/** Swaps the function among a declaration's arguments. A proxy keeps its name, and the `length` that asks for `done`. */
function aroundBody(args: unknown[], around: (context: TestContext, run: () => unknown) => unknown): unknown[] {
  return args.map((arg) => {
    if (typeof arg !== 'function') return arg
    return new Proxy(arg as Body, {
      apply: (body, thisArg, given: Parameters<Body>) => around(given[0], () => Reflect.apply(body, thisArg, given)),
    })
  })
}

function readDeclaration(args: unknown[], parent: Parent) {
  const title =
    args.find((arg) => typeof arg === 'string') || args.find((arg) => typeof arg === 'function')?.name || '<anonymous>'
  const options = args.find((arg) => typeof arg === 'object') as { concurrency?: number | boolean } | null | undefined
  const concurrency = options?.concurrency ?? 1
  return {
    title,
    fullName: parent.fullName ? `${parent.fullName} > ${title}` : title,
    concurrentChildren: parent.concurrentChildren || concurrency === true || Number(concurrency) > 1,
  }
}

export function declareSuite(original: Declare): Declare {
  return function declare(...args) {
    const parent = currentParent()
    const { title, ...declared } = readDeclaration(args, parent)
    const build = (_: unknown, run: () => unknown) => {
      const suite: Parent = { ...declared, scope: openScope('suite', title, parent.scope, parent.concurrentChildren) }
      endAfterHooks(suite)
      return state.declaring.run(suite, run)
    }
    return callFromCaller(declare, original, aroundBody(args, build))
  }
}

export function declareTest(original: Declare, owner?: Parent): Declare {
  return function declare(...args) {
    const parent = owner ?? currentParent()
    const { title, ...declared } = readDeclaration(args, parent)
    state.waiting.set(declared.fullName, [...(state.waiting.get(declared.fullName) ?? []), parent])
    const runTest = (context: TestContext, run: () => unknown) => {
      const scope = scopeOfTest(context, parent, title)
      const queue = state.waiting.get(declared.fullName) ?? []
      queue.splice(queue.indexOf(parent), 1)
      scope.parent = parent.scope
      noteChange()
      const self: Parent = { ...declared, scope }
      adoptContext(context, self)
      return state.declaring.run(self, () => runIn(scope, run))
    }
    return callFromCaller(declare, original, aroundBody(args, runTest))
  }
}

export function declareSuiteHook(original: Declare, isAfter: boolean): Declare {
  return function declare(...args) {
    const parent = currentParent()
    const result = callFromCaller(
      declare,
      original,
      aroundBody(args, (_, run) => runIn(parent.scope, run)),
    )
    if (isAfter && parent !== state.root && parent.scope.kind === 'suite') endAfterHooks(parent)
    return result
  }
}

export function declareEachHook(original: Declare, owner?: Parent): Declare {
  return function declare(...args) {
    const hookParent = owner ?? currentParent()
    const runHook = (context: TestContext, run: () => unknown) => {
      const parent = state.waiting.get((context as { fullName?: string }).fullName ?? '')?.[0] ?? hookParent
      return runIn(scopeOfTest(context, parent, context.name), run)
    }
    return callFromCaller(declare, original, aroundBody(args, runHook))
  }
}

/** Opened by whichever comes first, a `beforeEach` hook or the body. Both get the same context. */
function scopeOfTest(context: TestContext, parent: Parent, title: string): Scope {
  const known = state.scopes.get(context)
  if (known) return known
  const scope = openScope('test', title, parent.scope, parent.concurrentChildren)
  state.scopes.set(context, scope)
  const addAfter = context.after.bind(context)
  // A hook that is added while the hooks run goes last.
  addAfter(() => addAfter(() => end(scope, context)))
  // A failing hook skips the later ones, but the signal always fires.
  context.signal.addEventListener('abort', () => endScope(scope, noteAdder(context)))
  for (const name of ['before', 'after'] as const) {
    const original = context[name].bind(context) as Declare
    context[name] = (...args) => void original(...aroundBody(args, (_, run) => runIn(scope, run)))
  }
  return scope
}

function adoptContext(context: TestContext, self: Parent): void {
  const members = context as unknown as Record<'test' | 'beforeEach' | 'afterEach', Declare>
  members.test = declareTest(members.test.bind(context), self)
  members.beforeEach = declareEachHook(members.beforeEach.bind(context), self)
  members.afterEach = declareEachHook(members.afterEach.bind(context), self)
}
