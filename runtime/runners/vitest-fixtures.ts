/** Vitest sets up a file's or a worker's fixture inside the first test that asks for it. This moves it out of that test. */
import { test } from 'vitest'
import { builtin } from '../base/builtin.js'
import { shared } from '../base/store.js'
import { currentScope, runIn, running } from '../scope/current.js'
import type { Scope } from '../scope/scope.js'
import { workerState } from './vitest-modules.js'

type Use = (value: unknown) => Promise<void>
type SetUp = (context: object, use: Use) => Promise<void>
type Define = (this: unknown, definitions: object) => object | undefined

interface Fixture {
  name: string
  value: unknown
  scope: string
  /** The one of the same name that this overrides. */
  parent?: Fixture
}

/** One for each `test.extend`. Not a public API, so any part may be missing. */
interface Fixtures {
  constructor: { _definitions?: Fixtures[] }
  _registrations?: Map<string, Fixture>
}

const moved = shared('vitest fixtures', () => new WeakSet<Fixture | Define>())
/** A set-up file loads before any scope opens. */
const outsideScopes = builtin('node:async_hooks')?.AsyncLocalStorage.snapshot()

/** Call it once the file has been collected. */
export function moveSharedFixtures(): void {
  const key = Object.getOwnPropertySymbols(test).find(({ description }) => description === 'kChainableContext')
  const chain = (key && Reflect.get(test, key)) as { getFixtures?(): Fixtures | undefined } | undefined
  for (const { _registrations } of chain?.getFixtures?.()?.constructor._definitions ?? []) {
    for (const fixture of _registrations?.values() ?? []) move(fixture)
  }
}

function move(fixture: Fixture): void {
  if (fixture.scope === 'test' || moved.has(fixture)) return
  moved.add(fixture)
  if (fixture.parent) move(fixture.parent)
  if (typeof fixture.value === 'function')
    fixture.value = outOfTests(fixture.value as SetUp, fixture.name, fixture.scope)
}

/** Before Vitest 4.1 nothing leads to a test's fixtures, so they are moved as they are defined. Call it before any are. */
export function moveFixturesWhenDefined(api: object = test): void {
  // Each link of a chain such as `test.concurrent` copies its methods from `fn`.
  for (const holder of [api, (api as { fn?: object }).fn ?? {}] as Record<string, Define | undefined>[]) {
    for (const method of ['extend', 'scoped']) {
      const define = holder[method]
      if (!define || moved.has(define)) continue
      const moving: Define = function (definitions) {
        const extended = define.call(this, Object.fromEntries(Object.entries(definitions).map(moveDefinition)))
        if (extended) moveFixturesWhenDefined(extended)
        return extended
      }
      moved.add((holder[method] = moving))
    }
  }
}

function moveDefinition([name, definition]: [string, unknown]): [string, unknown] {
  const [setUp, options] = (Array.isArray(definition) ? definition : []) as [unknown?, { scope?: unknown }?]
  const scope = options?.scope
  if (typeof setUp !== 'function' || (scope !== 'file' && scope !== 'worker')) return [name, definition]
  return [name, [outOfTests(setUp as SetUp, name, scope), options]]
}

function outOfTests(original: SetUp, name: string, scope: string): SetUp {
  // A mock that outlived its file would reach whichever files came next, so there it gets no scope and is refused.
  const outside = scope === 'worker' && workerState().config?.isolate === false && outsideScopes
  // A proxy keeps what Vitest has noted on the function.
  return new Proxy(original, {
    // Vitest finds the fixtures that this one uses in its text.
    get: (setUp, key) => (key === 'toString' ? () => setUp.toString() : (Reflect.get(setUp, key) as unknown)),
    apply(setUp, _, [context, use]: Parameters<SetUp>) {
      const run = () => withNoSoleTest(setUp, context, use)
      return outside ? outside(run).catch((error) => explainRefusal(error, name)) : inFile(run)
    },
  })
}

function explainRefusal(error: unknown, name: string): never {
  if (error instanceof Error && /^ts-mockable: .* outside any test/.test(error.message)) {
    error.message =
      `${error.message.split('. ')[0]}: with \`isolate: false\`, the worker's fixture ${JSON.stringify(name)} ` +
      "outlives the test file. Give it `scope: 'file'`."
  }
  throw error
}

function inFile<T>(fn: () => T): T {
  let file: Scope | undefined = currentScope()
  while (file?.parent) file = file.parent
  return file ? runIn(file, fn) : fn()
}

/** A test that runs alone owns what its suites do, which must not hold until the fixture is ready. */
async function withNoSoleTest(setUp: SetUp, context: object, use: Use): Promise<void> {
  let waiting = running.soleTest
  running.soleTest = undefined
  const resume = () => {
    if (waiting && !waiting.ended) running.soleTest = waiting
    waiting = undefined
  }
  try {
    await setUp(context, (value) => {
      resume()
      return use(value)
    })
  } finally {
    resume()
  }
}
