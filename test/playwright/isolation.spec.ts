// Run on four workers, against one server.
import { existsSync, writeFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'ts-mockable/playwright'
import { configure, history, mock, resolves } from 'ts-mockable/test'
import { fetchIn, Payments, text } from './common.ts'

// A slow function returns only once the other test has had its answers. Were those held up, neither could go on.
for (const manner of ['waiting', 'busy']) {
  const [started, served] = [`${manner}-started`, `${manner}-served`]

  test(`a function is ${manner} for 2 s or more`, async ({ request }) => {
    configure({ remoteTimeout: 90_000 })
    const start = () => {
      const since = (writeFileSync(started, ''), Date.now())
      return () => Date.now() - since > (existsSync(served) ? 2000 : 60_000)
    }
    const answers = {
      async waiting() {
        for (const isOver = start(); !isOver();) await sleep(10)
        return existsSync(served)
      },
      busy() {
        for (const isOver = start(); !isOver(););
        return Promise.resolve(existsSync(served))
      },
    }
    mock(Payments, 'charge', answers[manner])
    expect(await text(request.get('/charge', { timeout: 0 }))).toBe('true')
  })

  test(`another test is served while it is ${manner}`, async ({ request }) => {
    while (!existsSync(started)) await sleep(10)
    for (const answer of [resolves('served'), async () => 'served']) {
      mock(Payments, 'charge', answer)
      expect(await text(request.get('/charge'))).toBe('served')
    }
    writeFileSync(served, '')
  })
}

async function check(number, get) {
  mock(Payments, 'fee', number & 1 ? () => `fee ${number}` : `fee ${number}`)
  mock(Payments, 'charge', number & 2 ? () => sleep(number % 7, `charge ${number}`) : resolves(`charge ${number}`))
  const amounts = [1, 2, 3].map((each) => number * 10 + each)

  const answers = await Promise.all(
    ['fee', 'charge'].flatMap((name) => amounts.map((cents) => get(`/${name}?cents=${cents}`))),
  )

  expect(answers).toEqual(['fee', 'charge'].flatMap((name) => amounts.map(() => `${name} ${number}`)))
  for (const name of ['fee', 'charge']) {
    const seen = history(Payments, name).map(({ args }) => args[0])
    expect(seen.sort()).toEqual(amounts)
  }
}

for (let number = 0; number < 200; number++) {
  if (number % 13 > 0) test(`${number} by request`, ({ request }) => check(number, (url) => text(request.get(url))))
  else test(`${number} by page`, ({ page }) => page.goto('/').then(() => check(number, (url) => fetchIn(page, url))))
}
