// What a bundler's caches, its other plugins and its other projects may do to our plugin.
import { existsSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { project, tsconfig } from '../support/project.ts'
import { MAIN, mailerApp, WRONG_MOCK } from './mailer.ts'

describe("Rollup's `cache`", () => {
  const FILES = {
    'src/mailer.js': `export const send = (to) => 'real ' + to`,
    'src/plain.js': `import { send } from './mailer.js'\nexport const plain = () => send('bob')`,
    'src/main.js': `${MAIN}import { plain } from './plain.js'\nconsole.log(plain())`,
    'mocks/mailer.js': `export const send = (to) => 'fake ' + to`,
  }
  const script = (steps) => `
    import { writeFileSync } from 'node:fs'
    import { rollup } from 'rollup'
    import mockable from 'ts-mockable/rollup'
    let cache
    async function build(dir, ...plugins) {
      const keeps = { name: 'keeps', shouldTransformCachedModule: () => false }
      const bundle = await rollup({ input: 'src/main.js', external: /^ts-mockable/, cache, plugins: [keeps, ...plugins] })
      await bundle.write({ dir })
      cache = JSON.parse(JSON.stringify(bundle.cache))
    }
    ${steps}`

  test('carries nothing between a test build, a production build and one without the plugin', async () => {
    const app = project({
      ...FILES,
      'build.mjs': script(`
        const test = { enable: true, auto: ['src/**'] }
        await build('fresh-production', mockable())
        cache = undefined
        await build('fresh-test', mockable(test))
        await build('production', mockable())
        await build('test', mockable(test))
        cache = undefined
        await build('none')
        await build('after-none', mockable())`),
    })
    await app.ok('node build.mjs')
    expect(app.read('production/main.js')).toBe(app.read('fresh-production/main.js'))
    expect(app.read('after-none/main.js')).not.toMatch(/fake|ts-mockable/)
    expect(app.read('test/main.js')).toBe(app.read('fresh-test/main.js'))
    expect(await app.ok('node test/main.js')).toBe('fake ada\nreal bob\n')
    app.remove('node_modules', 'mocks')
    expect(await app.ok('node production/main.js && node after-none/main.js')).toBe('real ada\nreal bob\n'.repeat(2))
  })

  test('does not hide a global mock that has gone wrong', async () => {
    const app = project({
      ...FILES,
      'build.mjs': script(`
        await build('first', mockable())
        writeFileSync('mocks/mailer.js', 'export const sned = () => 1')
        await build('second', mockable())`),
    })
    expect((await app.run('node build.mjs')).output).toMatch(/src\/main\.js:5:\d+ - error TSM2001/)
  })
})

describe('another esbuild plugin that loads .ts files', () => {
  const app = (plugins, { mock, options = '', files = {} } = {}) =>
    project({
      ...mailerApp(mock),
      'src/main.ts': `${MAIN}interface Gone {\n}\nconsole.log('STAMP')\nif (process.argv[2]) throw new Error('here')\n`,
      ...files,
      'tsconfig.json': tsconfig(),
      'build.mjs': `
        import { readFileSync } from 'node:fs'
        import { build, transform } from 'esbuild'
        import mockable from 'ts-mockable/esbuild'
        const setup = (host) => host.onLoad({ filter: /\\.ts$/ }, async ({ path }) => {
          const text = readFileSync(path, 'utf8').replace('STAMP', 'stamped')
          return { contents: (await transform(text, { loader: 'ts', sourcemap: 'inline', sourcefile: path })).code }
        })
        const other = { name: 'other', setup }
        const onlyAsks = { name: 'asks', setup: (host) => host.onLoad({ filter: /./ }, () => ({ watchFiles: [] })) }
        await build({
          entryPoints: ['src/main.ts'], outdir: 'out', bundle: true, platform: 'node', format: 'esm', packages: 'external',
          sourcemap: true, plugins: [${plugins}], ${options}
        }).catch(() => process.exit(1))`,
    })

  test.each([
    [false, 'real'],
    [true, 'fake'],
  ])('works after ours, with `enable: %s`', async (enable, answer) => {
    const built = app(`mockable({ enable: ${enable} }), onlyAsks, other`)
    await built.ok('node build.mjs')
    expect(await built.ok('node out/main.js')).toBe(`${answer} ada\nstamped\n`)
    expect((await built.run('node --enable-source-maps out/main.js throw')).output).toMatch(/at .*src\/main\.ts:9:/)
    if (enable) expect(built.read('out/main.js')).toContain('"src/main.ts:5"')
    else expect(built.read('out/main.js')).not.toMatch(/fake|ts-mockable/)
  })

  test('does not hide a wrong global mock', async () => {
    const { output } = await app('mockable(), other', { mock: WRONG_MOCK }).run('node build.mjs')
    expect(output).toMatch(/TSM2001[^]*src\/main\.ts:5:/)
  })

  test.each([
    ['a production build', 'mockable()', '', 'TSM3004'],
    ['a production build with no `bundle`', 'mockable()', 'bundle: false, packages: undefined', 'TSM3004'],
    ['a test build', 'mockable({ enable: true })', '', 'TSM3005'],
  ])('is refused before ours, in %s', async (_, ours, options, code) => {
    const built = app(`other, ${ours}`, { options })
    const { status, output } = await built.run('node build.mjs')
    expect(status).toBe(1)
    expect(output).toMatch(new RegExp(`${code}: .*Make ts-mockable the first[^]*src/main\\.ts:1:`))
    expect(existsSync(built.path('out/main.js'))).toBe(false)
  })

  test('is refused before ours if it takes a file from `auto`', async () => {
    const files = { 'src/main.ts': `import { send } from './mailer.js'\nsend('ada')` }
    const { output } = await app(`other, mockable({ enable: true, auto: ['src/**'] })`, { files }).run('node build.mjs')
    expect(output).toMatch(/TSM3005[^]*src\/main\.ts:1:/)
  })

  test('may come before ours if it takes no marked file', async () => {
    const files = { 'src/main.ts': `import { MarkerOptions } from 'ts-mockable'\nexport type A = MarkerOptions<1, 1>` }
    expect(await app('onlyAsks, other, mockable()', { files }).ok('node build.mjs')).toBe('')
  })
})

test('one plugin serves two Vitest projects, each by its own root', async () => {
  const files = (name) => ({
    [`${name}/src/name.ts`]: `export const name = (): string => 'real'`,
    [`${name}/src/greet.ts`]: `import { name } from './name.js'\nexport const greet = () => name()`,
    [`${name}/mocks/name.ts`]: `export const name = () => 'fake ${name}'`,
    [`${name}/a.test.ts`]: `
      import { assertCalled } from 'ts-mockable/test'
      import { expect, test } from 'vitest'
      import { greet } from './src/greet.js'
      import * as Name from './src/name.js'
      test('has its own global mock', () => {
        expect(greet()).toBe('fake ${name}')
        expect(() => assertCalled(Name, 'name', { times: 2 })).toThrow(/ src\\/greet\\.ts:2/)
      })`,
  })
  const app = project({
    ...files('one'),
    ...files('two'),
    'vitest.config.mjs': `import mockable from 'ts-mockable/vite'
      const plugins = [mockable({ auto: ['src/**'], globalMocks: { './src/name.ts': './mocks/name.ts' } })]
      export default { test: { projects: ['one', 'two'].map((name) => ({ root: name, plugins, test: { name } })) } }`,
  })
  expect(await app.ok('vitest run')).toMatch(/Tests +2 passed/)
})
