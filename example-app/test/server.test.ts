import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { _, assertCalled, clock, mock, refuteCalled, rejects, resolves } from 'ts-mockable/test'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { app } from '../src/app.js'
import * as Gateway from '../src/gateway.js'
import * as Mailer from '../src/mailer.js'

// One server for all the tests. Each request is handled with the mocks and the clock of the test that sent it.
const server = createServer(app)

beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'))
afterAll(() => void server.close())

async function order(changes = {}) {
  const response = await fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}/orders`, {
    method: 'POST',
    body: JSON.stringify({
      email: 'ada@example.com',
      card: 'tok_visa',
      items: [{ sku: 'mug', quantity: 1 }],
      ...changes,
    }),
  })
  return { status: response.status, body: await response.json() }
}

test.each(['ada', 'bob', 'cy', 'di'])('answers 201 with the charge made for %s', async (name) => {
  const placedAt = `2026-03-0${name.length}T12:00:00.000Z`
  clock({ now: placedAt })
  mock(Gateway, 'charge', resolves({ id: `ch_${name}` }))

  expect(await order({ email: `${name}@example.com` })).toMatchObject({
    status: 201,
    body: { chargeId: `ch_${name}`, placedAt },
  })

  assertCalled(Mailer, 'send', { args: [`${name}@example.com`, _] })
  assertCalled(Mailer, 'send', { times: 1 })
})

test('answers 402 for a declined card', async () => {
  mock(Gateway, 'charge', rejects(new Gateway.CardDeclined('The card was declined.')))

  expect(await order()).toEqual({ status: 402, body: { error: 'The card was declined.' } })
})

test('answers 400 for an empty cart, and charges nothing', async () => {
  expect(await order({ items: [] })).toMatchObject({ status: 400 })

  refuteCalled(Gateway, 'charge')
})
