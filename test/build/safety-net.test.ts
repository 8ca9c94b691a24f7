import { existsSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { project, readTree } from '../support/project.ts'

const json = JSON.stringify
const marked = (mock) => `import * as Mailer from 'node:os'
import { mockable } from 'ts-mockable'
export const result = mockable(Mailer, { by: { hostname: () => '${mock}' } }).hostname()`
const main = (...paths) => paths.map((path, i) => `import * as m${i} from '${path}'; console.log(m${i})`).join('\n')

const STUB = { 'stub/index.js': 'export const mockable = (x) => x', 'stub/runtime.js': 'export const mark = (x) => x' }

/** Each gives the config that builds src/main.js into out/. `how` is 'bundled', 'external' or 'aliased'. */
const BUNDLERS = {
  Rollup: (options, how) => ({
    command: 'rollup -c',
    'rollup.config.mjs': `import { fileURLToPath } from 'node:url'
      import mockable from 'ts-mockable/rollup'
      const find = (id) => fileURLToPath(import.meta.resolve(${how === 'aliased'} ? './stub/' + (id.split('/')[1] ?? 'index') + '.js' : id))
      export default {
        input: 'src/main.js', output: { dir: 'out' }, external: [/^node:/, ${how === 'external' ? '/^ts-mockable/' : ''}],
        plugins: [{ name: 'resolve', resolveId: (id) => (/^ts-mockable/.test(id) ? find(id) : null) }, mockable(${json(options)})],
      }`,
  }),
  'Vite, for the server': vite,
  esbuild: (options, how) => ({
    command: 'node build.mjs',
    'build.mjs': `import { build } from 'esbuild'
      import mockable from 'ts-mockable/esbuild'
      await build({
        entryPoints: ['src/main.js'], outdir: 'out', bundle: true, platform: 'node', format: 'esm', plugins: [mockable(${json(options)})],
        ...${json({ external: { packages: 'external' }, aliased: { alias: { 'ts-mockable': './stub' } } }[how] ?? {})},
      }).catch(() => process.exit(1))`,
  }),
}

function vite(options, how) {
  return {
    command: 'vite build',
    'vite.config.mjs': `import mockable from 'ts-mockable/vite'
      export default {
        plugins: [mockable(${json(options)})], ssr: { noExternal: ${how !== 'external' || undefined} },
        resolve: { alias: ${how === 'aliased' ? `{ 'ts-mockable': import.meta.dirname + '/stub' }` : '{}'} },
        build: { ssr: 'src/main.js', outDir: 'out', rollupOptions: { external: [/^node:/, ${how === 'external' ? '/^ts-mockable/' : ''}] } },
      }`,
  }
}

describe.each(Object.keys(BUNDLERS))('a production build under %s', (name) => {
  async function build(options, how, files) {
    const { command, ...config } = BUNDLERS[name](options, how)
    const app = project({ ...config, ...STUB, ...files })
    return { app, ...(await app.run(command)) }
  }

  test.each(['bundled', 'external', 'aliased'])('fails on a file that was not erased, with us %s', async (how) => {
    const { app, status, output } = await build({ include: ['src/**'] }, how, {
      'src/main.js': `${main('./erased.js', './tested.js', '../lib/missed.js')}\nimport('../lib/lazy.js').then(console.log)`,
      'src/erased.js': marked('a'),
      'src/tested.js': `import * as __mockable from 'ts-mockable/runtime'\n__mockable.mark(console, { at: 'a:1' }).log()`,
      'lib/missed.js': marked('b'),
      'lib/lazy.js': `export const { mockable } = await import('ts-mockable')`,
    })
    expect(status).not.toBe(0)
    expect(output).toMatch(/TSM3004: This file still imports "ts-mockable".*No pattern in `include` matches it/)
    expect(output).toContain('lib/missed.js:2:')
    expect(output).toContain('lib/lazy.js:1:')
    expect(output).toMatch(/TSM3004: This file still imports "ts-mockable\/runtime".*Only a test build writes/)
    expect(output).toContain('src/tested.js:1:')
    expect(output).not.toMatch(/erased\.js:|dist\/esm/)
    expect(existsSync(app.path('out')) ? readTree(app.path('out')) : {}).toEqual({})
  })

  test('only warns of a package, and of a file that `exclude` leaves out', async () => {
    const { status, output } = await build({ exclude: ['src/left.js'] }, 'bundled', {
      'src/main.js': main('./left.js', './node_modules/dep/index.js'),
      'src/left.js': marked('a'),
      'src/node_modules/dep/index.js': marked('b'),
    })
    expect(status).toBe(0)
    expect(output).toMatch(/src\/left\.js still imports "ts-mockable".*left out by `exclude`/)
    expect(output).toMatch(/dep\/index\.js still imports "ts-mockable".*It is in a package/)
  })
})

test('a file with a wrong marker is not reported again for being left as it is', async () => {
  const { command, ...config } = BUNDLERS.Rollup({}, 'external')
  const app = project({ ...config, 'src/main.js': `import { mockable } from 'ts-mockable'\n;[1].map(mockable)` })
  expect((await app.run(command)).output.match(/TSM\d+/g)).toEqual(['TSM1001'])
})

describe("Vite's web workers", () => {
  const app = (config) =>
    project({
      'index.html': '<script type="module" src="/src/main.js"></script>',
      'src/main.js': `import Inline from './inline.js?worker'
        new Inline()
        new Worker(new URL('./worker.js', import.meta.url), { type: 'module' })`,
      ...Object.fromEntries(
        ['worker', 'inline'].map((name) => [
          `src/${name}.js`,
          `import { mockable } from 'ts-mockable'\nconsole.log('${name}', mockable(Math, { by: { abs: () => 4242 } }).abs(-1))`,
        ]),
      ),
      'vite.config.mjs': `import mockable from 'ts-mockable/vite'\nexport default ${config}`,
    })

  test('are erased with no more set-up', async () => {
    const built = app('{ plugins: [mockable()] }')
    await built.ok('vite build && ts-mockable verify dist')
    const workers = Object.keys(readTree(built.path('dist'))).filter((file) => /(worker|inline)-/.test(file))
    expect(await built.ok(workers.map((file) => `node dist/${file}`).join(' && '))).toBe('inline 1\nworker 1\n')
    expect(json(readTree(built.path('dist')))).not.toContain('4242')
  })

  test('go by a plugin in `worker.plugins` if there is one, and fail if it misses a file', async () => {
    const { status, output } = await app(
      `{ plugins: [mockable()], worker: { plugins: () => [mockable({ include: ['src/inline.js'] })] } }`,
    ).run('vite build')
    expect(status).not.toBe(0)
    expect(output).toMatch(/src\/worker\.js:1:\d+ - error TSM3004: .*`include`/)
  })
})
