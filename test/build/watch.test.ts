import { setTimeout as sleep } from 'node:timers/promises'
import { describe, expect, onTestFinished, test } from 'vitest'
import { hostsNamed, projectFor } from '../support/hosts.ts'
import { project, tsconfig } from '../support/project.ts'
import { GOOD_MOCK, MAILER, MAIN, MAIN_TEST, mailerApp, VITEST, WRONG_MOCK } from './mailer.ts'

// The original sits behind a barrel, and isolatedModules makes the compiler emit only the file that changed.
const FILES = {
  ...mailerApp(),
  'src/barrel.ts': `export * from './mailer.js'`,
  'src/main.ts': MAIN.replace('./mailer.js', './barrel.js'),
}
const compilerOptions = { isolatedModules: true }
const under = (name, options) => () => projectFor(hostsNamed(name)[0], FILES, options, { compilerOptions })

const ROLLUP_CLEAN = /created out/
const WATCHERS = [
  ['tspc', under('tspc'), 'tspc --watch --preserveWatchOutput', /Found 0 errors/],
  [
    '@rollup/plugin-typescript',
    under('@rollup/plugin-typescript'),
    'rollup -c -w --no-watch.clearScreen',
    ROLLUP_CLEAN,
  ],
  [
    '@rollup/plugin-typescript, test build',
    under('@rollup/plugin-typescript', { enable: true }),
    'rollup -c -w --no-watch.clearScreen',
    ROLLUP_CLEAN,
  ],
  [
    'the transformers as a plugin',
    under('the transformers as a plugin'),
    'rollup -c -w --no-watch.clearScreen',
    ROLLUP_CLEAN,
  ],
  ['the Rollup plugin', under('rollup'), 'rollup -c -w --no-watch.clearScreen', ROLLUP_CLEAN],
  ['vite build', under('vite build'), 'vite build --watch', /built in/],
  ['webpack', under('webpack'), 'webpack --watch', /compiled successfully/],
  [
    'Vitest',
    () => project({ ...FILES, ...VITEST(), ...MAIN_TEST, 'tsconfig.json': tsconfig() }),
    'vitest --watch',
    /PASS +Waiting/,
  ],
]

test.each(WATCHERS)('watch mode under %s: error, clean, error, with no restart', async (_, create, command, clean) => {
  const app = create()
  const watcher = app.start(command)
  onTestFinished(watcher.stop)
  const change = async (files, outcome) => {
    // A watcher starts to watch a moment after it reports.
    await sleep(1500)
    app.write(files)
    await watcher.next(outcome)
  }
  await watcher.next(clean)
  await change({ 'mocks/mailer.ts': WRONG_MOCK }, /TSM2001: The export "sned"/)
  await change({ 'mocks/mailer.ts': GOOD_MOCK }, clean)
  await change({ 'src/mailer.ts': MAILER.replace('send', 'deliver') }, /TSM2001: The export "send"/)
})

describe('a test build and then a production build into the same place, with no change to the source', () => {
  const config = (enable, incremental) =>
    tsconfig({ incremental, plugins: [{ transform: 'ts-mockable/transformer', enable }] })

  test.each(['tspc', 'tspc -b'])('`%s`, incremental, with one tsconfig', async (command) => {
    const app = project(mailerApp())
    const build = async (enable) => {
      app.write({ 'tsconfig.json': config(enable, true) })
      await app.ok(command)
      return app.ok('node out/src/main.js')
    }
    expect([await build(true), await build(false)]).toEqual(['fake ada\n', 'real ada\n'])
    await app.ok('ts-mockable verify out')
  })

  test('tspc, with a tsconfig for each, of which only the production one is incremental', async () => {
    const app = project({
      ...mailerApp(),
      'tsconfig.json': config(false, true),
      'tsconfig.test.json': config(true, false),
    })
    const results = []
    for (const name of ['tsconfig.json', 'tsconfig.test.json', 'tsconfig.json'])
      results.push(await app.ok(`tspc -p ${name} && node out/src/main.js`))
    expect(results).toEqual(['real ada\n', 'fake ada\n', 'real ada\n'])
  })

  test('the other way round, a test build refuses to keep production files, and then starts afresh', async () => {
    const app = project({ ...mailerApp(), 'src/other.ts': 'export {}', 'tsconfig.json': config(false, true) })
    await app.ok('tspc')
    app.write({ 'tsconfig.json': config(true, true), 'src/other.ts': 'export const changed = 1' })
    expect(await app.run('tspc')).toMatchObject({ status: 1, output: expect.stringContaining('TSM3003') })
    expect(await app.ok('tspc && node out/src/main.js')).toBe('fake ada\n')
  })

  test.each([
    ['@rollup/plugin-typescript', { incremental: true }, (text) => text],
    [
      'webpack',
      {},
      (text) =>
        text.replace(
          "mode: 'none',",
          "mode: 'none', cache: { type: 'filesystem', cacheDirectory: __dirname + '/cache', buildDependencies: { defaultConfig: [] } },",
        ),
    ],
  ])('%s, with its cache on disk', async (name, compilerOptions, cached) => {
    const [host] = hostsNamed(name)
    const app = project(mailerApp())
    const build = async (enable) => {
      const files = Object.entries(host.files({ enable }, compilerOptions, ['src']))
      app.write(
        Object.fromEntries(
          files.map(([file, content]) => [file, typeof content === 'string' ? cached(content) : content]),
        ),
      )
      await app.ok(host.command)
      return app.ok(`node ${host.main}`)
    }
    expect([await build(true), await build(false)]).toEqual(['fake ada\n', 'real ada\n'])
  })

  test("Jest's cache is keyed on the mode and on our version", async () => {
    const app = project({
      'keys.cjs': `
        const fs = require('node:fs')
        const keyOf = (home, enable) => require(home + '/dist/cjs/jest-transform.js').createTransformer({ enable })
          .getCacheKey('export {}', __dirname + '/a.ts', { config: { rootDir: __dirname }, configString: '' })
        const home = require('node:path').dirname(require.resolve('ts-mockable/package.json'))
        fs.cpSync(home, 'next', { recursive: true })
        fs.writeFileSync('next/package.json', JSON.stringify({ version: '99.0.0' }))
        console.log(new Set([keyOf(home, true), keyOf(home, true), keyOf(home, false), keyOf(__dirname + '/next', true)]).size)`,
    })
    expect(await app.ok('node keys.cjs')).toBe('3\n')
  })
})
