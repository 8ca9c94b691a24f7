// Vue, Svelte and React under Vite and Vitest, with Testing Library.
import assert from 'node:assert/strict'
import { readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { cartSuite, LIBRARY, siteOf, svelteCart, vueCart } from '../compat-components.mjs'
import { assertNoTrace, follow, installed, tsconfig, withoutTestCode } from '../compat-routes.mjs'

const PACKAGES =
  `vite@8 vitest@4 jsdom@29 typescript@6 vue@3 @vitejs/plugin-vue@6 svelte@5 @sveltejs/vite-plugin-svelte@7
  react@19 react-dom@19 @vitejs/plugin-react@6 @testing-library/dom@10 @testing-library/react@16 @testing-library/vue@8
  @testing-library/svelte@5`.replace(/\s+/g, ' ')

let shared
/** One install serves every check. */
function project(files = {}) {
  shared ??= installed('frameworks', PACKAGES, {})
  for (const name of readdirSync(shared.cwd))
    if (!/^(node_modules|package.*)$/.test(name)) rmSync(join(shared.cwd, name), { recursive: true })
  const options = { module: 'preserve', jsx: 'react-jsx', verbatimModuleSyntax: true }
  shared.write({ 'tsconfig.json': tsconfig(options, ['src/**/*.ts']), ...files })
  return shared
}

const FRAMEWORKS = {
  vue: {
    cart: vueCart,
    // By default the id of a scoped style is a hash of the source, comments and all.
    plugins: `(await import('@vitejs/plugin-vue')).default({ features: { componentIdGenerator: 'filepath' } })`,
  },
  svelte: {
    cart: svelteCart,
    plugins: `(await import('@sveltejs/vite-plugin-svelte')).svelte({ configFile: false }),
      (await import('@testing-library/svelte/vite')).svelteTesting()`,
  },
}

const DEV_SERVER = (kind) => `
  import { createServer } from 'vite'
  const server = await createServer({ server: { middlewareMode: true, ws: false }, optimizeDeps: { noDiscovery: true } })
  try {
    const { code } = await server.transformRequest('/src/Cart.${kind}')
    const { html, explode } = await server.environments.ssr.runner.import('/src/render.ts')
    console.log(/["']ts-mockable|FakeShop|mocks\\//.test(code) ? 'not erased' : 'erased', html)
    explode()
  } catch (error) {
    console.log(error.stack)
  } finally {
    await server.close()
  }`

/** The cart uses these on purpose, since projects still do. */
const DEPRECATED = /src\/(Cart\.svelte:.*\n.*const_tag|Row\.svelte:.*\n.*legacy_mode)_deprecated/g

const escaped = (text) => text.replaceAll('.', '\\.')

function checksFor(kind) {
  const { cart, plugins } = FRAMEWORKS[kind]
  const [marked, plain] = [cart(true), cart(false)]
  const config = (options = '', order = (ours) => `${ours}, ${plugins}`) => ({
    'vite.config.mjs': `import mockable from 'ts-mockable/vite'
      export default { plugins: [${order(`mockable(${options})`)}], test: { environment: 'jsdom' } }`,
  })
  const oursLast = (ours) => `${plugins}, ${ours}`
  const app = (files, ...settings) =>
    project({
      ...LIBRARY,
      ...files,
      ...config(...settings),
      'index.html': '<script type="module" src="/src/main.ts"></script>',
      'dev.mjs': DEV_SERVER(kind),
    })
  const thrownAt = (files) => `${escaped(siteOf(files, 'throw new Error'))}:\\d+`

  function passesSuite(files, title, ...settings) {
    const suite = cartSuite(kind, files, title)
    const output = app({ ...files, 'test/cart.test.ts': suite }, ...settings).run('vitest run', {
      fails: true,
      prints: new RegExp(`^(?=[^]*Tests +1 failed \\| 3 passed)[^]*Error: exploded\\n.*${thrownAt(files)}`),
    })
    assert.doesNotMatch(
      output.replace(DEPRECATED, ''),
      /ts-mockable:|\[Vue warn\]|\[svelte\]|\[vite-plugin-svelte\] src/,
    )
  }

  return {
    [`${kind}: the set-up page`]() {
      const page = project()
      page.run(follow(page, `${kind}.md`, '## With Testing Library'), { prints: /Tests +1 passed/ })
    },
    [`${kind}: markers in tests`]: () => passesSuite(marked, 'MOCK_TEXT'),
    [`${kind}: auto in tests`]: () =>
      passesSuite(plain, 'MOCK_TEXT', `{ auto: ['src/**'], globalMocks: { './src/shop.ts': './test/mocks/shop.ts' } }`),
    [`${kind}: a global mock stands in for a module that cannot load`]() {
      const files = {
        'src/log.ts': `${LIBRARY['src/log.ts']}\nthrow new Error('loaded')`,
        'test/mocks/log.ts': `export const log = (line: unknown): string => 'mock of ' + line`,
        'test/load.test.ts': `import { render } from '@testing-library/${kind}'
          import { expect, test } from 'vitest'
          import Cart from '../src/Cart.${kind}'
          test('loads', () => expect(render(Cart, { props: { price: 1 } }).container.innerHTML).toContain('mock of 1'))`,
      }
      const options = `{ globalMocks: { './src/log.ts': { by: './test/mocks/log.ts', load: false } } }`
      for (const form of [marked, plain]) app({ ...form, ...files }, options).run('vitest run')
    },
    [`${kind}: markers and auto in tests, with our plugin last`]: () =>
      passesSuite(marked, 'MOCK_TEXT', `{ auto: ['src/**/*.${kind}'] }`, oursLast),

    [`${kind}: a mock that only unmarked calls in a component could use is told`]() {
      const test = `import { render } from '@testing-library/${kind}'
        import { mock } from 'ts-mockable/test'
        import { test } from 'vitest'
        import Cart from '../src/Cart.${kind}'
        import * as Shop from '../src/shop.js'
        test('misses', () => {
          mock(Shop, 'check', true).mock('load', async () => []).mock('track', undefined)
          render(Cart, { props: { price: 50 } })
        })`
      const file = `src/Cart.${kind}`
      const files = { ...marked, [file]: marked[file].replace(/mockable\(Shop\)\.(track|load)/g, 'Shop.$1') }
      const output = app({ ...files, 'test/miss.test.ts': test }).run('vitest run')
      for (const call of ['.track(', '.load(']) assert.match(output, new RegExp(`${escaped(siteOf(files, call))}\\b`))
      assert.doesNotMatch(output, /mocked check/)
    },

    [`${kind}: a test build by \`vite build\``]() {
      const run = `import { history, isolated, mock } from 'ts-mockable/test'
        import * as Shop from './src/shop.js'
        export default isolated(async () => {
          mock(Shop, 'items', ['pen'])
          const { html } = await import('./src/render.js')
          console.log(history(Shop, 'items')[0].site, html)
        })`
      const prints = new RegExp(`^${escaped(siteOf(plain, '.items()'))} .*real 50.*>pen<`, 'm')
      app({ ...plain, 'run.ts': run }, `{ enable: true, auto: ['src/**'] }`).run(
        'vite build --ssr run.ts --sourcemap && node dist/run.js',
        { prints },
      )
    },

    async [`${kind}: a build is the same as one without markers`]() {
      const build = (files) => {
        const built = app(files)
        built.run('vite build && vite build --ssr src/render.ts --outDir dist/server')
        const names = readdirSync(join(built.cwd, 'dist'), { recursive: true }).filter((name) => name.includes('.'))
        return Object.fromEntries(names.map((name) => [name, built.read(`dist/${name}`)]))
      }
      assert.deepEqual(build(plain), build(marked))
      assertNoTrace(shared, 'dist')
      const command = `node -e "import('./dist/server/render.js').then(({ html }) => console.log(html))"`
      await withoutTestCode(shared, () => shared.run(command, { prints: /real title.*real 50.*real item/ }))
    },
    [`${kind}: the dev server erases, and keeps the lines`]() {
      const prints = new RegExp(`^erased .*real title.*real 50[^]*Error: exploded\\n.*${thrownAt(marked)}`, 'm')
      app(marked).run('node dev.mjs', { prints })
    },
    [`${kind}: a wrong global mock is refused by the build, the dev server and the tests`]() {
      const wrong = app({
        ...marked,
        'test/mocks/shop.ts': `export const title = (): number => 1`,
        'test/cart.test.ts': cartSuite(kind, marked, ''),
      })
      const sites = ['by: FakeShop }', 'mockable(Shop, {\n'].map((text) => escaped(siteOf(marked, text)))
      const prints = new RegExp(`^${sites.map((site) => `(?=[^]*${site}:\\d+ - error TSM2002)`).join('')}`)
      wrong.run('vite build', { fails: true, prints })
      wrong.run('vitest run', { fails: true, prints })
      wrong.run('node dev.mjs', { prints })
    },
    [`${kind}: a component that \`include\` misses fails the build`]() {
      const prints = new RegExp(`${escaped(siteOf(marked, 'import { defmock'))}:\\d+ - error TSM3004: .*\`include\``)
      app(marked, `{ include: ['src/**/*.ts'] }`).run('vite build', { fails: true, prints })
    },
  }
}

const isEmptyAtStart = (name) => `
  import { render } from '@testing-library/react'
  import { expect, test } from 'vitest'
  test.each([1, 2])('${name} %i', () => {
    expect(document.body.innerHTML).toBe('')
    render(<p />)
  })`

const WORKER = `import { mockable } from 'ts-mockable'\nconsole.log(mockable(Math, { by: { abs: () => Date.parse('MOCK_TEXT') } }).abs(-1))`

export default {
  'the oldest Vite, which builds with Rollup: a component, a worker and the safety net'() {
    const config = (options) => ({
      'vite.config.mjs': `import mockable from 'ts-mockable/vite'
        export default { plugins: [mockable(${options}), ${FRAMEWORKS.vue.plugins}], test: { environment: 'jsdom' } }`,
    })
    const cart = vueCart(true)
    const app = installed(
      'old-vite',
      'vite@6.0 vitest@3.2 jsdom@26 vue@3 @vitejs/plugin-vue@6 @testing-library/vue@8',
      {
        ...LIBRARY,
        ...cart,
        ...config(`{ auto: ['src/**'] }`),
        'test/cart.test.ts': cartSuite('vue', cart, 'MOCK_TEXT'),
        'src/worker.ts': WORKER,
        'src/start.ts': `import './main.js'\nnew Worker(new URL('./worker.ts', import.meta.url), { type: 'module' })`,
        'index.html': '<script type="module" src="/src/start.ts"></script>',
      },
    )
    app.run('vitest run -t "^(?!fails)"', { prints: /Tests +3 passed/ })
    app.run('vite build')
    assertNoTrace(app, 'dist')
    app.write(config(`{ include: ['src/*.vue'] }`))
    app.run('vite build', { fails: true, prints: /src\/worker\.ts:1:\d+ - error TSM3004/ })
    app.write(config(`{ include: ['src/*.ts'] }`))
    app.run('vite build --ssr src/render.ts', { fails: true, prints: /src\/Cart\.vue:\d+:\d+ - error TSM3004/ })
  },
  ...checksFor('vue'),
  ...checksFor('svelte'),

  'react: the set-up page, and its clean-up under `isolate: false`'() {
    const app = project({ 'test/a.test.tsx': isEmptyAtStart('a'), 'test/b.test.tsx': isEmptyAtStart('b') })
    const command = `${follow(app, 'react.md', '## With Testing Library')} --maxWorkers 1`
    assert.doesNotMatch(app.run(command, { prints: /Tests +5 passed/ }), /ts-mockable:|act\(/)
    const config = app.read('vite.config.ts')
    app.write({
      'vite.config.ts': `import react from '@vitejs/plugin-react'\n${config.replace('[mockable(', '[react(), mockable(')}`,
    })
    app.run(command, { prints: /Tests +5 passed/ })
    app.write({ 'test/setup.ts': '' })
    app.run(command, { fails: true, prints: /expected '<div>.*' to be ''/ })
  },
}
