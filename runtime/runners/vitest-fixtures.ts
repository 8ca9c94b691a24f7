/** Vitest sets up a file's or a worker's fixture inside the first test that asks for it. This moves it out of that test. */
import { test } from 'vitest'
import { builtin } from '../base/builtin.js'
import { shared } from '../base/store.js'
import { currentScope, running } from '../scope/current.js'
import { runIn } from '../scope/lifecycle.js'
import type { Scope } from '../scope/scope.js'
import { workerState } from './vitest-modules.js'

type Use = (value: unknown) => Promise<void>
type SetUp = (context: object, use: Use) => Promise<void>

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

const moved = shared('vitest fixtures', () => new WeakSet<Fixture>())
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
  if (typeof fixture.value !== 'function') return
  // A mock that outlived its file would reach whichever files came next, so there it gets no scope and is refused.
  const outside = fixture.scope === 'worker' && workerState().config?.isolate === false && outsideScopes
  // A proxy keeps what Vitest has noted on the function.
  fixture.value = new Proxy(fixture.value as SetUp, {
    apply(setUp, _, [context, use]: Parameters<SetUp>) {
      const run = () => withNoSoleTest(setUp, context, use)
      return outside ? outside(run).catch((error) => explainRefusal(error, fixture)) : inFile(run)
    },
  })
}

function explainRefusal(error: unknown, { name }: Fixture): never {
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
