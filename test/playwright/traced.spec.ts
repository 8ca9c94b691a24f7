import { expect, test } from 'ts-mockable/playwright'
import { mock, scopeHeaders } from 'ts-mockable/test'
import { writeFileSync } from 'node:fs'
import { Payments, text } from './common.ts'

test.use({ trace: 'on' })

test('is traced', async ({ page, request }) => {
  writeFileSync('token.txt', scopeHeaders().cookie)
  mock(Payments, 'fee', 'mocked')
  await page.goto('/login')
  for (const response of [page.goto('/cookies'), request.get('/cookies')])
    expect(await text(response)).toMatch(/^mocked/)
})
