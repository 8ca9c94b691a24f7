// The user has a proxy, which answers each request itself.
import { expect, test } from 'ts-mockable/playwright'
import { mock } from 'ts-mockable/test'
import { BYSTANDER, Payments, SECOND, text } from './common.ts'

test("the user's proxy gets all but the listed and the bypassed origins", async ({ page, request }) => {
  mock(Payments, 'fee', 'mocked')
  for (const get of [(url) => text(page.goto(url)), (url) => text(request.get(url))]) {
    expect(await get('/fee')).toBe('mocked')
    expect(await get(`${SECOND}/fee`)).toBe(`ada:secret asked for ${SECOND}/fee`)
    expect(await get(BYSTANDER.replace('127.0.0.1', 'localhost'))).toMatch(/^{.*"host":"localhost/)
  }
})
