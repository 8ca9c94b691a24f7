import type { Page } from '@playwright/test'
import { expect, test } from 'ts-mockable/playwright'
import { _, assertCalled, clock, mock, refuteCalled, rejects, remote, resolves, sequence } from 'ts-mockable/test'

// These modules run in the server. Only their types are imported here.
const Gateway = remote<typeof import('../src/gateway.js')>('src/gateway.ts')
const Mailer = remote<typeof import('../src/mailer.js')>('src/mailer.ts')

async function buyTwoMugs(page: Page, email = 'ada@example.com') {
  await page.goto('/')
  await page.getByLabel('Item').selectOption('mug')
  await page.getByLabel('Quantity').fill('2')
  await page.getByLabel('Email').fill(email)
  await page.getByLabel('Card').fill('tok_visa')
  await page.getByRole('button', { name: 'Pay' }).click()
}

test.beforeEach(() => {
  clock({ now: '2026-03-02T12:00:00Z' })
  mock(Gateway, 'charge', resolves({ id: 'ch_1' }))
})

test('shows a declined card, and sends no receipt', async ({ page }) => {
  // The server makes this error from its own class, so its `instanceof` holds and it answers 402.
  mock(Gateway, 'charge', rejects(new Gateway.CardDeclined('The card was declined.')))
  const answered = page.waitForResponse((response) => response.request().method() === 'POST')

  await buyTwoMugs(page)

  await expect(page.getByRole('alert')).toHaveText('The card was declined.')
  expect((await answered).status()).toBe(402)
  refuteCalled(Mailer, 'send')
})

test('charges the card and mails a receipt', async ({ page }) => {
  await buyTwoMugs(page, 'bob@example.com')

  await expect(page.getByRole('status')).toHaveText('You paid €24.00 on 2026-03-02. Your receipt is on its way.')
  assertCalled(Gateway, 'charge', { args: ['tok_visa', 2400, _], times: 1 })
  assertCalled(Mailer, 'send', { args: ['bob@example.com', expect.stringContaining('Receipt')], times: 1 })
})

test('takes a tenth off on a Sunday', async ({ page }) => {
  clock({ now: '2026-03-01T12:00:00Z' })

  await buyTwoMugs(page)

  await expect(page.getByRole('status')).toContainText('You paid €21.60 on 2026-03-01.')
})

test('says so when the receipt could not be sent', async ({ page }) => {
  const addresses: string[] = []
  // A function runs here, in the test, when the server makes the call.
  mock(Mailer, 'send', async (to) => {
    addresses.push(to)
    throw new Error('spool full')
  })

  await buyTwoMugs(page)

  await expect(page.getByRole('status')).toContainText('We could not send your receipt.')
  expect(addresses).toEqual(['ada@example.com'])
})

test('hides a busy gateway from the customer', async ({ page }) => {
  mock(Gateway, 'charge', sequence(rejects(new Gateway.GatewayBusy('busy')), resolves({ id: 'ch_2' })))

  await buyTwoMugs(page)

  await expect(page.getByRole('status')).toContainText('You paid €24.00')
  assertCalled(Gateway, 'charge', { times: 2 })
})

test('takes an order through the API too', async ({ request }) => {
  const data = { email: 'ada@example.com', card: 'tok_visa', items: [{ sku: 'tea', quantity: 1 }] }

  const response = await request.post('/orders', { data })

  expect(await response.json()).toMatchObject({ cents: 450, chargeId: 'ch_1' })
})
