// Runs in a Vitest of its own. It makes a suite of each plan, and writes down all that the suites see.
import { readFileSync, writeFileSync } from 'node:fs'
import { switchCache } from 'ts-mockable/runtime'
import { callCount, clearHistory, configure, isolated, mock, restore, share, spy } from 'ts-mockable/test'
import { afterAll, test as base, beforeAll, beforeEach, describe } from 'vitest'
import * as Lib from './app/lib.ts'
import { USES } from './app/uses.ts'

switchCache(process.env.CACHE === 'on')
configure({ warnings: 'fail', maxCalls: 200 })

const functions = (key) => [
  [Lib, 'send'],
  [Lib, 'other'],
  [Lib.stores[key], 'get'],
  [Lib.Store.prototype, 'get'],
  [Lib.table, key],
]
const values = (key) => [
  [Lib.limits, key],
  [Lib.plans[key], 'seats'],
  [process.env, `SHOP_${key}`],
]
const at = (items, index) => items[index % items.length]

const ACTIONS = {
  use: ({ uses, key, isHot }) =>
    uses.map((index) => Array.from({ length: isHot ? 120 : 2 }, () => at(Object.values(USES), index)(key)).at(-1)),
  mockFunction: ({ key, index, id }) => void mock(...at(functions(key), index), `mock ${id}`),
  mockValue: ({ key, index, id }) => void mock(...at(values(key), index), `mock ${id}`),
  mockObject: ({ id }) => void mock(Lib, 'list', [`mock ${id}`]),
  spy: ({ key, index }) => void spy(...at(functions(key), index)),
  count: ({ key, index }) => callCount(...at(functions(key), index)),
  choose: ({ key }) => Lib.choose(key),
  restore: () => restore(),
  clear: () => clearHistory(),
  share: () => share(),
}

const seen = []
afterAll(() => writeFileSync(process.env.SEEN, JSON.stringify(seen)))

function act(step) {
  try {
    seen.push([step.id, ACTIONS[step.action](step)])
  } catch (error) {
    seen.push([step.id, error.message])
  }
}

/** Runs what it is sent in the async context where it was made, even after that scope has ended. */
function worker() {
  let wake
  void (async () => {
    for (;;) (await new Promise((resolve) => (wake = resolve)))()
  })()
  return (fn) => new Promise((resolve) => wake(() => resolve(fn())))
}

async function play(steps, workers) {
  const blocks = []
  for (const step of steps) {
    const run = at(workers.toReversed(), step.who)
    if (step.action !== 'block') await run(() => act(step))
    else await run(() => void blocks.push(openBlock(workers)))
  }
  for (const end of blocks.toReversed()) await end()
}

function openBlock(workers) {
  let end = () => {}
  const body = () => (workers.push(worker()), new Promise((resolve) => (end = resolve)))
  const ended = (async () => isolated(body))().catch((error) => seen.push(['block', error.message]))
  return () => (end(), ended)
}

for (const [number, plan] of JSON.parse(readFileSync('plans.json', 'utf8')).entries()) {
  const workers = []
  const actAll = (steps) => steps.filter(({ action }) => action !== 'block').forEach(act)
  // Its mocks would be the whole file's, so it only passes sites.
  const setUp = plan.fixture.filter(({ action }) => action === 'use')
  const test = base.extend({
    // eslint-disable-next-line no-empty-pattern
    shared: [({}, use) => (actAll(setUp), workers.push(worker()), use(true)), { scope: 'file' }],
  })
  describe(`plan ${number}`, () => {
    beforeAll(() => void (actAll(plan.beforeAll), workers.push(worker())))
    if (!plan.overlap) {
      beforeEach(() => actAll(plan.beforeEach))
      for (const steps of plan.tests) test('alone', ({ shared }) => shared && play(steps, join(workers)))
      return
    }
    // The last to start plays every step, so that their order is the same in each run.
    let started = 0
    let finish
    const played = new Promise((resolve) => (finish = resolve))
    const own = []
    for (const index of plan.tests.keys()) {
      test.concurrent(`overlapping ${index}`, async ({ shared }) => {
        own[index] = shared && worker()
        if (++started === plan.tests.length) finish(play(plan.tests.flat(), [...workers, ...own]))
        await played
      })
    }
  })
}

function join(workers) {
  workers.push(worker())
  return workers
}
