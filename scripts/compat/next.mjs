// Next.js, with a marker in code that runs both on the server and in the browser.
import assert from 'node:assert/strict'
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { runPlaywright } from '../compat-e2e.mjs'
import { nextShop } from '../compat-next-shop.mjs'
import {
  assertGuardCatches,
  assertNoTrace,
  assertRefusesWrongMock,
  follow,
  installed,
  MAILER_APP,
  MOCK,
  tsconfig,
  whileRunning,
  withoutTestCode,
  WRONG_MOCK,
} from '../compat-routes.mjs'

const FILES = {
  // Turbopack does not resolve `./x.js` to `x.ts`.
  ...Object.fromEntries(Object.entries(MAILER_APP).map(([file, text]) => [file, text.replaceAll(`.js'`, `'`)])),
  'tsconfig.json': tsconfig(
    { module: 'esnext', moduleResolution: 'bundler', jsx: 'react-jsx', paths: { '@/*': ['./src/*'] } },
    ['src', 'test'],
  ),
  'src/app/layout.tsx': `export default function Layout({ children }: { children: React.ReactNode }) { return <html><body>{children}</body></html> }`,
  'src/app/client.tsx': `'use client'
    import { mockable } from 'ts-mockable'
    import * as FakeMailer from '../../test/mocks/mailer'
    import * as Mailer from '@/mailer'
    export const Client = () => <b>{mockable(Mailer, { by: FakeMailer }).send('bob')}</b>`,
  'src/app/page.tsx': `import { welcome } from '@/welcome'
    import { Client } from './client'
    export const dynamic = 'force-dynamic'
    export default function Page() { return <p>{welcome('ada')}<Client /></p> }`,
}

/** The page's config, less the look for updates, and less Next's type check, which would stand in for our own. */
const QUIET = `import config from './documented.mjs'
  export default { ...config, agentRules: false, experimental: { agentUpgrade: false }, typescript: { ignoreBuildErrors: true } }`

let shared
function project(edit = (config) => config, heading = '## The production build') {
  const packages =
    'next@16 react@19 react-dom@19 typescript@6 @types/node@20 @types/react@19 vitest@4 @playwright/test@1'
  const app = (shared ??= installed('next', packages))
  app.env.NEXT_TELEMETRY_DISABLED = '1'
  for (const name of ['src', 'e2e', '.next-e2e']) rmSync(join(app.cwd, name), { recursive: true, force: true })
  app.write(FILES)
  const build = follow(app, 'next.md', heading)
  app.write({ 'documented.mjs': edit(app.read('next.config.mjs')), 'next.config.mjs': QUIET })
  return { app, build }
}

function serving(app, command, work) {
  return whileRunning(app, `next ${command} --hostname 127.0.0.1 --port 0`, async (next) => {
    const [url] = await next(/http:\/\/127\.0\.0\.1:\d+(?=\s)/)
    await next(/Ready/)
    await work(async () => (await fetch(url)).text(), next)
  })
}

const REAL = /<p>real ada<b>real bob<\/b><\/p>/

async function checkBuild(flags) {
  const { app, build: documented } = project()
  const build = documented.replace('next build', `next build ${flags}`)
  app.run(build)
  assertNoTrace(app, '.next/server')
  assertNoTrace(app, '.next/static')
  await withoutTestCode(app, () => serving(app, 'start', async (page) => assert.match(await page(), REAL)))
  assertRefusesWrongMock(app, build)
}

function shop(interceptor, cacheComponents = false) {
  const edit = (config) => config.replace('export default {', `$& cacheComponents: ${cacheComponents},`)
  const { app, build: commands } = project(edit, '## End-to-end tests')
  app.write(nextShop(interceptor, cacheComponents))
  const [build, test] = commands.replace(' npx ', ' ').split(' && ')
  return { app, build, test }
}

async function checkTestBuild(flags, ...variant) {
  const { app, build, test } = shop(...variant)
  app.run(`${build} ${flags}`)
  assertGuardCatches(app, 'ts-mockable verify .next-e2e/server')
  await runPlaywright(app, test)
}

export default {
  'next build, with Turbopack': () => checkBuild(''),
  'next build, with webpack': () => checkBuild('--webpack'),

  'the guard catches a file that the rule misses'() {
    const { app, build } = project((config) => config.replace('ts,tsx,', 'ts,'))
    assertGuardCatches(app, build)
    assertGuardCatches(app, build.split(' && ').at(-1))
  },

  async 'next dev erases, and tells of a global mock that goes wrong'() {
    const { app } = project()
    await serving(app, 'dev', async (page, next) => {
      assert.match(await page(), REAL)
      app.write({ [MOCK]: WRONG_MOCK })
      const poll = setInterval(() => page().catch(() => {}), 1000)
      await next(/TSM2001: The export "sned"/).finally(() => clearInterval(poll))
    })
  },

  'the tests'() {
    const { app } = project()
    app.run(follow(app, 'next.md', '## Tests'), { prints: /Tests +1 passed/ })
  },

  'end to end: next start, with Turbopack': () => checkTestBuild('', 'middleware'),
  'end to end: next start, with webpack and Cache Components': () => checkTestBuild('--webpack', 'proxy', true),

  async 'end to end: next dev, with Cache Components'() {
    // With a proxy.ts that shares its modules, Next.js itself does not reload a route handler.
    const { app, test } = shop('middleware', true)
    await runPlaywright(app, test, { isDev: true, edit: (config) => config.replace('next start', 'next dev') })
  },

  'end to end: the same config makes a clean production build'() {
    const { app } = shop('proxy')
    assert.doesNotMatch(app.run('next build'), /draft-mode/)
    for (const folder of ['.next/server', '.next/static']) assertNoTrace(app, folder)
  },
}
