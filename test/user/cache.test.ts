// A site that has found nothing to do must ask again when that may have changed.
import { setTimeout as sleep } from 'node:timers/promises'
import { mock } from 'ts-mockable/test'
import { beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { account, limitOf, limits, plans, seats, startWorker } from './auto/accounts.ts'

describe("while the suite's own timer passes a site", () => {
  beforeAll(() => {
    const poll = setInterval(() => limitOf('files'), 1)
    return () => clearInterval(poll)
  })

  test.concurrent("a computed read there answers to a test's mock", async () => {
    mock(limits, 'users', 1)
    const before = limitOf('users')
    await sleep(20)
    expect([before, limitOf('users')]).toEqual([1, 1])
  })
})

test('a member that comes to hold an object with a mock answers to it', () => {
  mock(plans.team, 'seats', 99)
  const before = seats()
  account.plan = plans.team
  expect([before, seats()]).toEqual([1, 99])
})

const withWorker = test.extend({
  worker: [
    // eslint-disable-next-line no-empty-pattern
    async ({}, use) => {
      const worker = startWorker()
      await use(worker)
      worker.stop()
    },
    { scope: 'file' },
  ],
})

describe("a file's fixture that passes a site as it is set up", () => {
  beforeEach(() => void mock(process.env, 'SHOP_TIER', 'gold'))

  withWorker.for([1, 2])('sees the mock of test %i', async (_, { worker }) => expect(await worker.ask()).toBe('gold'))
})
