import { assertCalled, clock, mock, resolves, waitForCall } from 'ts-mockable/test'
import { expect, test } from 'vitest'
import { placeOrder } from '../src/client.js'

const cart = { email: 'ada@example.com', card: 'tok_visa', items: [{ sku: 'tea', quantity: 2 }] }

// With `packages: true`, ky gets the `fetch` and the clock of whichever test called it.
test('gives the order that the shop made', async () => {
  mock(globalThis, 'fetch', resolves(Response.json({ cents: 900 })))

  expect(await placeOrder('http://shop.invalid', cart)).toEqual({ cents: 900 })

  assertCalled(globalThis, 'fetch', { times: 1 })
})

test('gives up on a shop that says nothing for half a minute', async () => {
  const time = clock()
  mock(globalThis, 'fetch', () => new Promise<Response>(() => {}))

  const outcome = placeOrder('http://shop.invalid', cart).catch((error: Error) => error.name)
  await waitForCall(globalThis, 'fetch')
  await time.advance(30_000)

  expect(await outcome).toBe('TimeoutError')
})
