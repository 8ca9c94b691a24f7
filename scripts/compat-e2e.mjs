// What the end-to-end checks of a framework share: a shop, a Playwright suite for it, and the way to run that.
import assert from 'node:assert/strict'
import { execSync } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:net'

/** `folder` is what `alias` stands for. The framework's routes call `answer`, which names one way to reach a mock. */
export const shopIn = (folder, alias) => ({
  [`${folder}/payments.ts`]: `export const fee = (id: string) => 'real fee ' + id
    export const charge = async (id: string) => 'real charge ' + id`,
  [`${folder}/stock.ts`]: `export const count = (id: string) => 'real count ' + id`,
  [`${folder}/post.ts`]: `export const send = (id: string) => 'real post ' + id`,
  'test/mocks/post.ts': `export const send = (id: string) => 'MOCK_TEXT ' + id`,
  // Outside \`auto\`, so that only the markers are at work.
  'marked/by-hand.ts': `import { mockable } from 'ts-mockable'
    import * as Post from '${alias}/post'
    import { count } from '${alias}/stock'
    import * as FakePost from '../test/mocks/post'
    export const counted = (id: string) => mockable(count)(id)
    export const posted = (id: string) => mockable(Post, { by: FakePost }).send(id)`,
  'node_modules/sdk/package.json': { name: 'sdk', version: '1.0.0', type: 'module', exports: './index.js' },
  'node_modules/sdk/index.js': `const kept = fetch
    export const get = async (url) => (await fetch(url, { cache: 'force-cache' })).text()
    export const getWithKept = async (url) => (await kept(url)).text()
    export const world = () => [process.env.TIER, new Date().getUTCFullYear(), new Date(Date.now()).getUTCFullYear()].join()`,
  'node_modules/sdk/index.d.ts': `export const get: (url: string) => Promise<string>, getWithKept: typeof get, world: () => string`,
  [`${folder}/shop.ts`]: `import * as Sdk from 'sdk'
    import { charge, fee } from '${alias}/payments'
    import { counted, posted } from '${folder.replace(/[^/]+/g, '..')}/marked/by-hand'
    const WAYS: Record<string, (id: string) => string | Promise<string>> = {
      all: async (id) => [fee(id), await charge(id), counted(id), posted(id)].join(),
      world: () => [process.env.TIER, new Date().getUTCFullYear(), new Date(Date.now()).getUTCFullYear(), Sdk.world()].join(),
      sdk: async (url) => [await Sdk.get(url), await Sdk.getWithKept(url), await (await fetch(url)).text()].join(),
      edition: (id) => 'first edition ' + fee(id) + counted(id),
    }
    export const answer = async (way: unknown, id: unknown) => WAYS[String(way)]?.(String(id)) ?? ''`,
  'e2e/shop.ts': `import assert from 'node:assert'
    import { test } from 'ts-mockable/playwright'
    import { configure, isolated, remote, scopeHeaders } from 'ts-mockable/test'
    export const Payments = remote<any>('${folder}/payments.ts')
    export const Stock = remote<any>('${folder}/stock.ts')
    export const Post = remote<any>('${folder}/post.ts')
    export const Globals = remote<any>('globalThis')
    export const SHOP = '${folder}/shop.ts'
    export const isDev = process.env.SERVER === 'dev'
    /** With the running block's token, and no other cookie. */
    export const get = async (path: string) =>
      (await fetch(test.info().project.use.baseURL + path, { headers: scopeHeaders() })).text()
    export const told = (pattern: RegExp, block: () => Promise<unknown>) =>
      assert.rejects(isolated(() => (configure({ warnings: 'fail' }), block())), pattern)`,
  'e2e/edit.last.ts': `import { readFileSync, writeFileSync } from 'node:fs'
    import { expect, test } from 'ts-mockable/playwright'
    import { mock } from 'ts-mockable/test'
    import { get, isDev, Payments, SHOP, Stock } from './shop'
    test('an edit keeps the mocks', async () => {
      test.skip(!isDev)
      mock(Payments, 'fee', 'my fee')
      mock(Stock, 'count', () => ', my count')
      const edit = (file: string, from: string, to: string) => writeFileSync(file, readFileSync(file, 'utf8').replace(from, to))
      async function waitFor(text: string) {
        await expect.poll(async () => {
          const answers = [await get('/endpoint?way=edition'), await get('/shown?way=edition')]
          for (const answer of answers) if (!answer.includes('edition my fee, my count')) throw new Error(answer)
          return answers.every((answer) => answer.includes(text))
        }, { timeout: 30_000 }).toBe(true)
      }
      await waitFor('first edition')
      for (const file of ['payments', 'stock']) edit(SHOP.replace('shop', file), 'real', 'edited')
      edit(SHOP, 'first edition', 'second edition')
      await waitFor('second edition')
    })`,
})

/** `more` is the source of further entries in the table of routes. */
export const shopSuite = (more = '') => ({
  'e2e/shop.spec.ts': `import { createServer } from 'node:http'
    import { expect, test } from 'ts-mockable/playwright'
    import { assertCalled, clock, configure, mock, passthrough } from 'ts-mockable/test'
    import { Globals, Payments, Post, Stock } from './shop'

    const shown = (path: string) => async ({ page }: any, query: string) => {
      await page.goto(path + query)
      return page.locator('output').textContent()
    }
    const fetched = (path: string) => async ({ request }: any, query: string) => (await request.get(path + query)).text()
    const submitted = (button: string) => async ({ page }: any, query: string) => {
      await page.goto('/form' + query)
      await page.getByRole('button', { name: button }).click()
      return page.locator('output').textContent()
    }
    const ROUTES = {
      page: shown('/shown'),
      endpoint: fetched('/endpoint'),
      action: submitted('answer'),
      'action that redirects': submitted('redirect'),
      ${more}
    }

    test.beforeEach(() => configure({ warnings: 'fail' }))

    async function checkAnswers(ask: (query: string) => Promise<string>, id: string, post: string) {
      mock(Payments, 'fee', 'fee of ' + id).mock('charge', async (given: string) => 'charge of ' + given)
      mock(Stock, 'count', (given: string) => 'count of ' + given)
      expect(await ask('?way=all&id=' + id)).toBe(['fee of ' + id, 'charge of ' + id, 'count of ' + id, post].join())
      for (const [target, key] of [[Payments, 'fee'], [Payments, 'charge'], [Stock, 'count'], [Post, 'send']])
        assertCalled(target, key, { args: [id], times: 1 })
    }

    for (const [route, askWith] of Object.entries(ROUTES)) {
      test(route + ': plain answers, functions, a global mock, variables and the date', async ({ page, request }) => {
        const ask = (query: string) => askWith({ page, request }, query)
        await checkAnswers(ask, 'a', 'MOCK_TEXT a')
        mock(process.env, 'TIER', route)
        clock({ now: '2001-02-03T00:00:00Z' })
        expect(await ask('?way=world')).toBe([route, 2001, 2001, route, 2001, 2001].join())
      })

      test(route + ": a package's fetch, counted once, and other answers", async ({ page, request }) => {
        const ask = (query: string) => askWith({ page, request }, query)
        const server = createServer((_, response) => response.end('real'))
        await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))
        try {
          const query = '?way=sdk&id=http://127.0.0.1:' + (server.address() as any).port
          mock(Globals, 'fetch', passthrough())
          expect(await ask(query)).toBe('real,real,real')
          assertCalled(Globals, 'fetch', { times: 3 })
          mock(Globals, 'fetch', async () => new Response(route))
          expect(await ask(query)).toBe([route, route, route].join())
          assertCalled(Globals, 'fetch', { times: 6 })
        } finally {
          server.close()
        }
        mock(Post, 'send', 'post of b')
        await checkAnswers(ask, 'b', 'post of b')
      })
    }`,
})

async function freePort() {
  const server = createServer()
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

/** Runs the page's Playwright config on a free port, in the machine's Chromium. `edit` may change the server's command. */
export async function runPlaywright(app, command, { isDev = false, edit = (config) => config } = {}) {
  const port = String(await freePort())
  const executablePath = process.env.CHROMIUM ?? execSync('command -v chromium', { encoding: 'utf8' }).trim()
  app.run(`sed -i 's/3100/${port}/g' playwright.config.ts e2e/*.ts`)
  app.write({
    'documented.config.ts': edit(app.read('playwright.config.ts')),
    'playwright.config.ts': `import config from './documented.config'
      export default {
        ...config,
        workers: 3,
        timeout: 120_000,
        maxFailures: 3,
        use: { ...config.use, launchOptions: { executablePath: ${JSON.stringify(executablePath)} } },
        projects: [{ name: 'together' }, { name: 'last', testMatch: '*.last.ts', dependencies: ['together'] }],
      }`,
  })
  const output = app.run(`SERVER=${isDev ? 'dev' : 'built'} ${command}`, { prints: /\d\d passed/ })
  assert.doesNotMatch(output, /ts-mockable:/)
}
