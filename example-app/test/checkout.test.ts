import crypto from 'node:crypto'
import {
  _,
  assertCalled,
  assertOrder,
  callCount,
  clock,
  expectCall,
  mock,
  refuteCalled,
  rejects,
  resolves,
  sequence,
} from 'ts-mockable/test'
import { beforeAll, expect, test } from 'vitest'
import { checkout } from '../src/checkout.js'
import * as Gateway from '../src/gateway.js'
import * as Mailer from '../src/mailer.js'

const cart = { email: 'ada@example.com', card: 'tok_visa', items: [{ sku: 'tea', quantity: 2 }] }
const monday = new Date('2026-03-02T12:00:00Z')
const sunday = new Date('2026-03-01T12:00:00Z')

// Defaults for the whole file. Each test may override them, and has its own history.
beforeAll(() => {
  clock({ now: monday })
  mock(Gateway, 'charge', resolves({ id: 'ch_1' }))
})

test('charges the card, then sends a receipt', async () => {
  mock(crypto, 'randomUUID', '0-0-0-0-1')

  const order = await checkout(cart)

  expect(order).toEqual({
    id: '0-0-0-0-1',
    cents: 900,
    chargeId: 'ch_1',
    placedAt: monday.toISOString(),
    receiptSent: true,
  })
  assertOrder(
    [Gateway, 'charge', { args: ['tok_visa', 900, '0-0-0-0-1'] }],
    [Mailer, 'send', { args: ['ada@example.com', 'Receipt for order 0-0-0-0-1'] }],
  )
})

test('takes a tenth off on Sundays', async () => {
  clock({ now: sunday })
  expectCall(Gateway, 'charge', resolves({ id: 'ch_2' }), { args: [_, 810, _] })

  expect(await checkout(cart)).toMatchObject({ cents: 810, chargeId: 'ch_2' })
})

test('sends no receipt for a declined card', async () => {
  mock(Gateway, 'charge', rejects(new Gateway.CardDeclined('declined')))

  await expect(checkout(cart)).rejects.toThrow('declined')

  assertCalled(Gateway, 'charge', { times: 1 })
  refuteCalled(Mailer, 'send')
})

test('retries a busy gateway with the same order id, waiting longer each time', async () => {
  const busy = rejects(new Gateway.GatewayBusy('busy'))
  mock(Gateway, 'charge', sequence(busy, busy, resolves({ id: 'ch_3' })))
  const time = clock({ now: monday })
  const attemptsAfter = (milliseconds: number) => time.advance(milliseconds).then(() => callCount(Gateway, 'charge'))

  const order = checkout(cart)

  expect([await attemptsAfter(499), await attemptsAfter(1)]).toEqual([1, 2])
  expect([await attemptsAfter(999), await attemptsAfter(1)]).toEqual([2, 3])
  assertCalled(Gateway, 'charge', { args: [_, _, (await order).id], times: 3 })
})

test('gives up after three attempts', async () => {
  mock(Gateway, 'charge', rejects(new Gateway.GatewayBusy('busy')))
  const time = clock({ now: monday })

  await Promise.all([expect(checkout(cart)).rejects.toThrow('busy'), time.runAll()])

  assertCalled(Gateway, 'charge', { times: 3 })
})

test('keeps the order when the mailer fails', async () => {
  mock(Mailer, 'send', rejects(new Error('spool full')))

  expect(await checkout(cart)).toMatchObject({ chargeId: 'ch_1', receiptSent: false })
})

test('uses the global mock when a test says nothing about the mailer', async () => {
  expect(await checkout({ ...cart, email: 'ada@nowhere.invalid' })).toMatchObject({ receiptSent: false })
})
