// No cache may hide a global mock that has gone wrong while the file that names it stayed as it was.
import { cpSync, mkdirSync, symlinkSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { describe, expect, onTestFinished, test } from 'vitest'
import ours from '../../package.json' with { type: 'json' }
import { hostsNamed } from '../support/hosts.ts'
import { project, readTree, ROOT, tsconfig } from '../support/project.ts'
import { MAIN_TEST, VITEST } from './mailer.ts'

const declared = (type) => `export declare function send(to: string): ${type}`
const written = (type) => `export const send = (to: string): ${type} => to as never`
const store = (version) => `src/node_modules/.pnpm/mailer@${version}/node_modules/mailer`
const release = (version, type) => ({
  [`${store(version)}/package.json`]: { name: 'mailer', version },
  [`${store(version)}/index.js`]: `exports.send = () => 'real'`,
  [`${store(version)}/index.d.ts`]: declared(type),
})
const link = (app, version) => {
  app.remove('src/node_modules/mailer')
  symlinkSync(app.path(store(version)), app.path('src/node_modules/mailer'), 'junction')
}

const COMPILER = { types: [], lib: ['es5'] }
const FILES = {
  ...release('1.0.0', 'string'),
  ...release('2.0.0', 'number'),
  'src/old.ts': written('string'),
  'src/new.ts': written('number'),
  'src/local/index.ts': written('string'),
  'src/main.ts': `import { mockable } from 'ts-mockable'
    import * as Package from 'mailer'
    import * as Imported from '#mailer'
    import * as Local from './local'
    const fake = { send: (to: string) => to }
    export const a = mockable(Package, { by: fake }).send('a')
    export const b = mockable(Imported, { by: fake }).send('b')
    export const c = mockable(Local, { by: fake }).send('c')`,
}

const manifest = (target) => ({
  'package.json': { type: 'module', imports: { '#mailer': target }, jest: { preset: 'ts-mockable/jest' } },
})

/** Each with the line of the marker that it makes wrong. */
const CHANGES = {
  upgrade: [6, (app) => link(app, '2.0.0')],
  overwritten: [6, (app) => app.write({ [`${store('1.0.0')}/index.d.ts`]: declared('number') })],
  imports: [7, (app) => app.write(manifest('./src/new.ts'))],
  shadowed: [8, (app) => app.write({ 'src/local.ts': written('number') })],
  declared: [
    6,
    (app) => app.write({ 'src/types/mailer.d.ts': `declare module 'mailer' { function send(to: string): number }` }),
  ],
  augmented: [
    6,
    (app) => app.write({ 'src/new.ts': `export {}\ndeclare module 'mailer' { function send(to: number): number }` }),
  ],
  reconfigured: [
    6,
    (app) => app.write({ 'src/tsconfig.json': tsconfig({ ...COMPILER, paths: { mailer: ['./new.ts'] } }, ['.']) }),
  ],
}

const [webpack] = hostsNamed('webpack')
const CACHE = `snapshot: { managedPaths: [/^(.+?[\\\\/]node_modules[\\\\/])/] },
  cache: { type: 'filesystem', cacheDirectory: __dirname + '/cache', buildDependencies: { defaultConfig: [] } },`

function withCache(options) {
  const { 'webpack.config.cjs': config } = webpack.files(options, {}, ['src'])
  return { 'webpack.config.cjs': config.replace('resolve: {', `${CACHE} resolve: { extensions: ['.ts', '.js'],`) }
}

function create(files) {
  const app = project({ ...FILES, ...manifest('./src/old.ts'), 'tsconfig.json': tsconfig(COMPILER), ...files })
  link(app, '1.0.0')
  return app
}

const JEST_TEST = { 'main.test.ts': `test('loads', () => void require('./src/main.js'))` }

describe.each([
  ['our own', 'ts-mockable check', {}, Object.keys(CHANGES)],
  ["webpack's", 'webpack', withCache({}), ['upgrade', 'overwritten']],
  ["Vitest's", 'vitest run', { ...MAIN_TEST, ...VITEST('', `{ experimental: { fsModuleCache: true } }`) }, ['upgrade']],
  ["Jest's", 'jest --cacheDirectory cache', JEST_TEST, ['upgrade']],
])('%s cache, when warm,', (_, command, files, changes) => {
  test.each(changes)('does not hide a wrong global mock: %s', async (name) => {
    const [line, change] = CHANGES[name]
    const app = create(files)
    await app.ok(command)
    change(app)
    const { status, output } = await app.run(command)
    expect(output).toMatch(new RegExp(`main\\.ts:${line}:\\d+ - error TSM2002`))
    expect(status).not.toBe(0)
  })
})

test('our own cache does not hide a new JavaScript file that names a global mock', async () => {
  const app = project({
    'tsconfig.json': tsconfig({ ...COMPILER, allowJs: true }),
    'vite.config.mjs': `import mockable from 'ts-mockable/vite'
      export default { plugins: [mockable({ auto: ['src'] })] }`,
    'src/dice.js': 'export const roll = () => 1',
    'src/fake.js': 'export const roll = () => Math.random()',
    'a.test.js': `import { mock } from 'ts-mockable/test'
      import { test } from 'vitest'
      import './src/dice.js'
      import { roll } from './src/fake.js'
      test('prints', () => (mock(Math, 'random', 7), console.log('marked', roll() === 7)))`,
  })
  expect(await app.ok('vitest run')).toContain('marked true')
  app.write({
    'src/game.js': `import { mockable } from 'ts-mockable'
      import * as Dice from './dice.js'
      import * as Fake from './fake.js'
      export const play = () => mockable(Dice, { by: Fake }).roll()`,
  })
  expect(await app.ok('vitest run')).toContain('marked false')
})

test('after a change to a file that it did not need, the check does not load the compiler', async () => {
  const app = create({
    'loaded.cjs': `process.on('exit', () => console.log('compiler', require.resolve('typescript') in require.cache))`,
    'vite.config.mjs': `import mockable from 'ts-mockable/vite'\nexport default { plugins: [mockable()] }`,
  })
  const build = () => app.ok('vite build --ssr src/main.ts', { NODE_OPTIONS: '--require ./loaded.cjs' })
  expect(await build()).toContain('compiler true')
  app.write({ 'src/new.ts': written('boolean') })
  expect(await build()).toContain('compiler false')
})

test("webpack's cache does not keep a test build in which an import has come to mean a globalMocks entry", async () => {
  const app = create({
    ...withCache({ enable: true, globalMocks: { './src/old.ts': './src/fake.ts' } }),
    'src/fake.ts': `export const send = (_to: string) => 'fake'`,
    'src/main.ts': `import { mockable } from 'ts-mockable'
      import * as Local from './local'
      console.log(mockable(Local).send('real'))`,
  })
  expect(await app.ok('webpack > /dev/null && node out/main.js')).toBe('real\n')
  app.write({ 'src/local.ts': `export * from './old.js'` })
  expect(await app.ok('webpack > /dev/null && node out/main.js')).toBe('fake\n')
})

test('Jest in watch mode, in one process, checks a file again when only its mock has changed', async () => {
  const app = create({
    ...JEST_TEST,
    'src/main.ts': `import { mockable } from 'ts-mockable'
      import * as Fake from './fake'
      import * as Local from './local'
      mockable(Local, { by: Fake }).send('a')`,
    'src/fake.ts': written('string'),
  })
  const watcher = app.start('jest --watchAll --runInBand --no-watchman --cacheDirectory cache')
  onTestFinished(watcher.stop)
  await watcher.next(/1 passed[^]*Ran all test suites/)
  await sleep(1000)
  app.write({ 'src/fake.ts': written('number') })
  expect(await watcher.next(/Ran all test suites/)).toContain('TSM2002')
})

describe.each([
  ["Jest's", 'jest --cacheDirectory cache', 'jest', { 'package.json': { jest: { preset: 'ts-mockable/jest' } } }],
  ["Vitest's", 'vitest run', 'vitest', VITEST('', `{ globals: true, experimental: { fsModuleCache: true } }`)],
])('%s cache', (_, command, runner, files) => {
  test('does not keep the output of another build that has the same version', async () => {
    const app = project(
      {
        ...files,
        'main.ts': `import { mockable } from 'ts-mockable'\nexport const roll = () => mockable(Math).random()`,
        'main.test.ts': `import { roll } from './main'\ntest('prints', () => console.log(String(roll)))`,
      },
      { linked: false },
    )
    const installed = (name) => join(ROOT, 'node_modules', name)
    cpSync(installed('ts-mockable'), app.path('node_modules/ts-mockable'), { recursive: true })
    for (const name of [runner, ...Object.keys(ours.dependencies)]) {
      mkdirSync(dirname(app.path(`node_modules/${name}`)), { recursive: true })
      symlinkSync(installed(name), app.path(`node_modules/${name}`), 'junction')
    }
    expect(await app.ok(command)).toContain('.mark(')
    const dist = Object.entries(readTree(app.path('node_modules/ts-mockable/dist')))
    for (const [file, text] of dist.filter(([file]) => !file.includes('types'))) {
      const next = file === 'build-id' ? 'another' : text.replaceAll("'mark'", "'upgraded'")
      app.write({ [`node_modules/ts-mockable/dist/${file}`]: next })
    }
    expect(await app.ok(command)).toContain('.upgraded(')
  })
})
