// Each of these fails, and is told why.
import { test } from 'ts-mockable/playwright'
import { configure, expectCall, mock, scopeHeaders } from 'ts-mockable/test'
import { writeFileSync } from 'node:fs'
import { CLOSED, Payments, SECOND, SERVER } from './common.ts'

function using(options, title, body) {
  test.describe(() => {
    test.use(options)
    test(title, body)
  })
}

const mockAndGet =
  (url) =>
  async ({ request }) => {
    mock(Payments, 'fee', 'mocked')
    await request.get(url)
  }

using({ baseURL: CLOSED }, 'the server is down, for a page', ({ page }) => page.goto('/'))
using({ baseURL: CLOSED }, 'the server is down, for request', ({ request }) => request.get('/'))
using({ baseURL: '' }, 'there is no baseURL', async ({ page }) => {
  mock(Payments, 'fee', 'mocked')
  for (const path of ['/upload', '/fee']) await page.goto(SERVER + path)
})
using({}, 'the origin is not listed', mockAndGet(`${SECOND}/fee`))
using({}, 'a second origin is not listed', async ({ request }) => {
  configure({ warnings: 'fail' })
  await request.get('/login')
  await mockAndGet(`${SECOND}/fee`)({ request })
})
using({ proxy: { server: CLOSED } }, 'our proxy is displaced', mockAndGet('/fee'))
using({ contextOptions: { proxy: { server: CLOSED.replace('http', 'socks5') } } }, 'the proxy is SOCKS', () => {})
using({ baseURL: SERVER.replace('http', 'https') }, 'baseURL is HTTPS', () => {})

test('an expected call is not made', async ({ request }) => {
  expectCall(Payments, 'fee', 'mocked')
  await request.get('/')
})

test('it times out in a call', async ({ page }) => {
  writeFileSync('stale.txt', scopeHeaders().cookie)
  mock(Payments, 'charge', () => (test.setTimeout(1), new Promise(() => {})))
  await page.goto('/charge')
})

test.describe(() => {
  test.beforeAll(() => mock(Payments, 'fee', 'mocked'))
  test('beforeAll mocks', () => {})
})
