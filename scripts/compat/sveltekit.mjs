// SvelteKit, driven by Playwright.
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { runPlaywright, shopIn, shopSuite } from '../compat-e2e.mjs'
import { assertGuardCatches, assertNoTrace, follow, installed } from '../compat-routes.mjs'

const PACKAGES =
  '@sveltejs/kit@2 @sveltejs/adapter-node@5 @sveltejs/vite-plugin-svelte@7 svelte@5 vite@8 typescript@6 @playwright/test@1'

const ANSWER = `import { answer } from '$lib/shop'
  const answerTo = (query) => answer(query.get('way'), query.get('id'))`
const OUTPUT = `<script>let { data } = $props()</script><output>{data.result}</output>`

const FILES = {
  ...shopIn('src/lib', '$lib'),
  ...shopSuite(`'load that fetches an endpoint': shown('/relayed'),`),
  'tsconfig.json': { extends: './.svelte-kit/tsconfig.json', compilerOptions: { skipLibCheck: true } },
  '.env': 'REGION=none',
  'src/app.html': '<html><head>%sveltekit.head%</head><body><div>%sveltekit.body%</div></body></html>',
  'src/lib/mailer.ts': `export const send = (to: string) => 'real ' + to`,
  'src/routes/endpoint/+server.ts': `${ANSWER}
    export const GET = async ({ url }) => new Response(await answerTo(url.searchParams))`,
  'src/routes/shown/+page.server.ts': `${ANSWER}
    export const load = async ({ url }) => ({ result: await answerTo(url.searchParams) })`,
  'src/routes/shown/+page.svelte': OUTPUT,
  'src/routes/relayed/+page.server.ts': `export async function load({ url, fetch }) {
      return { result: await (await fetch('/endpoint' + url.search)).text() }
    }`,
  'src/routes/relayed/+page.svelte': OUTPUT,
  'src/routes/form/+page.server.ts': `import { redirect } from '@sveltejs/kit'
    ${ANSWER}
    export const load = ({ url }) => ({ query: url.search.slice(1) })
    export const actions = {
      answer: async ({ url }) => ({ result: await answerTo(url.searchParams) }),
      leave: ({ url }) => redirect(303, '/shown' + url.search),
    }`,
  'src/routes/form/+page.svelte': `<script>let { data, form } = $props()</script>
    <form method="POST" action="?/answer&{data.query}">
      <button>answer</button><button formaction="?/leave&{data.query}">redirect</button>
    </form>
    {#if form}<output>{form.result}</output>{/if}`,
  'src/routes/static/+page.server.ts': `import { fee } from '$lib/payments'
    export const prerender = true
    export const load = () => ({ result: fee('') })`,
  'src/routes/static/+page.svelte': OUTPUT,
  'src/routes/variable/+server.ts': `import { env } from '$env/dynamic/private'
    import { REGION } from '$env/static/private'
    export const GET = () => new Response(env.TIER ?? REGION)`,
  'e2e/kit.spec.ts': `import { expect, test } from 'ts-mockable/playwright'
    import { mock } from 'ts-mockable/test'
    import { get, isDev, Payments, told } from './shop'
    for (const path of ['/static', '/static/__data.json'])
      test('a test is told of the prerendered ' + path, async () => {
        test.skip(isDev)
        await told(/never used: SvelteKit answered "\\/static.*" with a file/, async () => (mock(Payments, 'fee', ''), get(path)))
      })
    test('$env/dynamic has the mocked variables', async () => {
      expect(await get('/variable')).toBe('none')
      mock(process.env, 'TIER', 'gold')
      expect(await get('/variable')).toBe('gold')
    })
    test('a test is told of $env/static', () =>
      told(/never used: REGION is out of reach/, async () => (mock(process.env, 'REGION', ''), get('/variable'))))`,
}

let shared
function project() {
  const app = (shared ??= installed('sveltekit', PACKAGES))
  for (const name of ['src', 'e2e']) rmSync(join(app.cwd, name), { recursive: true, force: true })
  app.write(FILES)
  const [build, test] = follow(app, 'sveltekit.md', '## End-to-end tests').replace(' npx ', ' ').split(' && ')
  return { app, build, test }
}

export default {
  async 'end to end: vite dev'() {
    const { app, test } = project()
    const edit = (config) => config.replace(/node build-e2e(?=.*`(.*)`)/, '$1')
    await runPlaywright(app, test, { isDev: true, edit })
  },

  async 'end to end: adapter-node'() {
    const { app, build, test } = project()
    app.run(build)
    assertGuardCatches(app, 'ts-mockable verify build-e2e')
    await runPlaywright(app, test)
  },

  'the same config makes a clean production build'() {
    const { app } = project()
    app.run(follow(app, 'sveltekit.md', '## The production build'))
    assertNoTrace(app, 'build')
  },
}
