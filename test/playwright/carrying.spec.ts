// Each of these passes.
import { test as base, mergeTests } from '@playwright/test'
import { expect, test } from 'ts-mockable/playwright'
import { assertCalled, callCount, mock, scopeHeaders, sequence } from 'ts-mockable/test'
import { BYSTANDER, fetchIn, Payments, REAL, SECOND, SERVER, text } from './common.ts'

const secret = () => scopeHeaders().cookie.split('.')[1]

test.describe('with a mock from beforeEach', () => {
  test.beforeEach(() => void mock(Payments, 'fee', 'mocked'))

  test('page, request and page.request carry the scope', async ({ page, request }) => {
    expect(await text(page.goto('/fee'))).toBe('mocked')
    expect(await fetchIn(page, '/fee')).toBe('mocked')
    expect(await text(request.get('/fee'))).toBe('mocked')
    expect(await text(page.request.get('/fee'))).toBe('mocked')
    assertCalled(Payments, 'fee', { times: 4 })
  })

  test('so do the contexts that a test makes', async ({ browser, playwright }) => {
    const [context, request] = [await browser.newContext(), await playwright.request.newContext()]
    expect(await text((await context.newPage()).goto('/fee'))).toBe('mocked')
    expect(await text(request.get('/fee'))).toBe('mocked')
    await Promise.all([context.close(), request.dispose()])
  })

  test('a popup does from its first request', async ({ page }) => {
    await page.goto('/')
    const [popup] = await Promise.all([page.waitForEvent('popup'), page.getByText('Open').click()])
    await expect(popup.locator('body')).toHaveText('mocked')
  })

  test('web workers and service workers do', async ({ page }) => {
    await page.goto('/')
    const answers = await page.evaluate(async () => {
      const next = (source) => new Promise((resolve) => (source.onmessage = ({ data }) => resolve(data)))
      const [worker, { serviceWorker }] = [new Worker('/worker.js'), navigator]
      await serviceWorker.register('/worker.js')
      for (const each of [(await serviceWorker.ready).active, worker]) each.postMessage('')
      return Promise.all([next(worker), next(serviceWorker)])
    })
    expect(answers).toEqual(['mocked', 'mocked'])
  })

  test("a WebSocket's messages are handled in the scope, if its origin is listed", async ({ page }) => {
    await page.goto('/')
    const ask = (origin) =>
      new Promise((resolve, reject) => {
        const socket = new WebSocket(origin.replace('http', 'ws'))
        Object.assign(socket, {
          onopen: () => socket.send('?'),
          onmessage: ({ data }) => resolve(data),
          onerror: reject,
        })
      })
    expect([await page.evaluate(ask, SERVER), await page.evaluate(ask, SECOND)]).toEqual(['mocked', REAL])
  })

  test('a response streams', async ({ page }) => {
    mock(Payments, 'fee', sequence('first', 'second'))
    await page.goto('/')
    const events = await page.evaluate(async () => {
      const [source, seen] = [new EventSource('/events'), []]
      await new Promise((resolve) => (source.onmessage = ({ data }) => seen.push(data) === 2 && resolve()))
      return (source.close(), seen.slice(0, 2))
    })
    expect(events).toEqual(['first', 'second'])
  })

  test('an upload arrives whole', async ({ page, request }) => {
    const file = { name: 'a.bin', mimeType: 'application/octet-stream', buffer: Buffer.alloc(3 << 20) }
    await page.goto('/upload')
    await page.locator('input').setInputFiles(file)
    await page.getByText('Send').click()
    await expect(page.locator('body')).toHaveText('mocked')
    expect(await text(request.post('/upload', { multipart: { file } }))).toBe('mocked')
    assertCalled(Payments, 'fee', { args: [3], times: 2 })
  })

  test('page.route can go on, fetch or answer', async ({ page }) => {
    await page.route('**/fee?cents=1', (route) => route.continue({ headers: { 'x-mine': '1' } }))
    await page.route('**/fee?cents=2', async (route) => route.fulfill({ body: `${await text(route.fetch())}!` }))
    await page.route('**/fee?cents=3', (route) => route.fulfill({ body: 'routed' }))
    await page.goto('/')
    const answers = await Promise.all([1, 2, 3].map((cents) => fetchIn(page, `/fee?cents=${cents}`)))
    expect(answers).toEqual(['mocked', 'mocked!', 'routed'])
    assertCalled(Payments, 'fee', { times: 2 })
  })

  test("the app's cookies are its own, and a saved state holds no token", async ({ page, context, browser }) => {
    await page.goto('/login')
    expect(await fetchIn(page, '/cookies')).toBe('mocked with session=ada; theme=dark')
    expect(await page.evaluate(() => document.cookie)).toBe('session=ada; theme=dark')
    const storageState = await context.storageState()
    expect(storageState.cookies.map(({ name }) => name)).toEqual(['session', 'theme'])
    expect(JSON.stringify(storageState)).not.toContain(secret())
    const restored = await browser.newContext({ storageState })
    expect(await text(restored.request.get('/cookies'))).toBe('mocked with session=ada; theme=dark')
    await restored.close()
  })

  test('a redirect keeps the scope within the origin, and when it comes back', async ({ page, request }) => {
    for (const to of ['/fee', `${BYSTANDER}/?to=${SERVER}/fee`]) {
      expect(await text(page.goto(`/redirect?to=${to}`))).toBe('mocked')
      expect(await text(request.get(`/redirect?to=${to}`))).toBe('mocked')
    }
  })

  test('no other origin gets the token', async ({ page, request }) => {
    await page.goto('/login')
    for (const url of [BYSTANDER, `/redirect?to=${BYSTANDER}`]) {
      await page.goto('/')
      const seen = [await fetchIn(page, url), await text(request.get(url)), await text(page.request.post(url))]
      seen.push(await text(page.goto(url)))
      for (const headers of seen) expect(JSON.parse(headers).host).toBe(new URL(BYSTANDER).host)
      expect(seen.join()).not.toContain('ts-mockable')
      // A browser's own cookies do go to another port.
      expect(seen.at(-1)).toContain('session=ada')
    }
    expect(await text(page.goto(`${SERVER.replace('127.0.0.1', 'localhost')}/fee`))).toBe(REAL)
    expect(await text(page.goto(`${SECOND}/fee`))).toBe(REAL)
    expect(await text(page.goto('/fee'))).toBe('mocked')
  })

  test.describe(() => {
    test.use({ scopeOrigins: [SECOND] })

    test('scopeOrigins get it too', async ({ page, request }) => {
      await page.goto('/')
      expect(await fetchIn(page, `${SECOND}/fee`)).toBe('mocked')
      expect(await text(request.get(`/redirect?to=${SECOND}/fee`))).toBe('mocked')
      expect(await text(page.goto(`/relay?to=${SECOND}/fee`))).toBe('mocked')
    })
  })
})

test.describe.serial('a page from beforeAll', () => {
  let page
  test.beforeAll(async ({ browser }) => expect(await text((page = await browser.newPage()).goto('/fee'))).toBe(REAL))
  test.afterAll(() => page.close())

  for (const name of ['first', 'second']) {
    test(`serves the ${name} test in its own scope`, async () => {
      mock(Payments, 'fee', name)
      expect([await fetchIn(page, '/fee'), await text(page.request.get('/fee'))]).toEqual([name, name])
      assertCalled(Payments, 'fee', { times: 2 })
    })
  }
})

test.describe(() => {
  test.describe.configure({ retries: 1 })

  test('a retry starts with no mocks and no history', async ({ request }, { retry }) => {
    if (retry === 0) mock(Payments, 'fee', 'first try')
    const answer = await text(request.get('/fee'))
    expect([answer, callCount(Payments, 'fee')]).toEqual([REAL, 1])
  })
})

const fixtures = {
  async shop({ request }, use) {
    mock(Payments, 'fee', 'from a fixture')
    await use(() => text(request.get('/fee')))
    assertCalled(Payments, 'fee', { times: 1 })
  },
}
const combined = {
  'test.extend': test.extend(fixtures),
  'mergeTests, ours first': mergeTests(test, base.extend(fixtures)),
  'mergeTests, ours last': mergeTests(base.extend(fixtures), test),
}
for (const [name, each] of Object.entries(combined))
  each(`a fixture can mock and assert with ${name}`, async ({ shop }) => expect(await shop()).toBe('from a fixture'))
