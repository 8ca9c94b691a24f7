// A compiler that checks types must see the user's source, never what a test build makes of it.
import { describe, expect, test } from 'vitest'
import { project, tsconfig } from '../support/project.ts'

const SOURCES = {
  'src/lib.ts': `
    export const enum Level { Low = 1, High = 7 }
    export function invariant(value: unknown): asserts value { if (!value) throw new Error('no') }
    export function send(text: string) { return 'real ' + text }`,
  'src/other.ts': `export const other = () => 'real'`,
  'src/app.ts': `import assert from 'node:assert'
    import { invariant, Level, send } from './lib.js'
    export function run(a?: string, b?: string) {
      invariant(a)
      assert.ok(b)
      return send(a.trim() + b.trim() + Level.High)
    }`,
}
const WRONG = `import { send } from './lib.js'\n\nexport const wrong: number = send('x')\n`
const MISUSED = `import { mockable } from 'ts-mockable'\nexport const all = [1].map(mockable as never)\n`
const PLAIN_JAVASCRIPT = {
  'src/plain.js': `const Lib = require('./lib.js')\nexports.go = () => Lib.send('x')`,
  'test/plain.test.js': `test('mocks', () => {
    require('ts-mockable/test').mock(require('../src/lib.js'), 'send', () => 'mocked')
    expect(require('../src/plain.js').go()).toBe('mocked')
  })`,
}
const TYPES = { isolatedModules: false, types: ['node'], esModuleInterop: true }

describe.each([
  ['CommonJS', false, false],
  ['CommonJS, isolatedModules', false, true],
  ['ES modules', true, false],
  ['ES modules, isolatedModules', true, true],
])('ts-jest, %s', (_, isEsm, isolatedModules) => {
  test('narrows, mocks and hoists, and reports real errors where they are', async () => {
    const compiler = isEsm ? ['ts-jest', { useESM: true }] : 'ts-jest'
    const jest = {
      transform: {
        '\\.[jt]s$': [
          isEsm && !isolatedModules ? './async.cjs' : 'ts-mockable/jest/transform',
          { compiler, auto: ['src'] },
        ],
      },
      setupFilesAfterEnv: ['ts-mockable/jest/setup'],
      resolver: 'ts-mockable/jest/resolver',
      extensionsToTreatAsEsm: isEsm ? ['.ts'] : [],
      cacheDirectory: '<rootDir>/cache',
    }
    const imports = (file) =>
      `import '../src/${file}.js'\nimport { test } from '@jest/globals'\ntest('loads', () => {})`
    const app = project({
      ...SOURCES,
      'package.json': { type: isEsm ? 'module' : 'commonjs', jest },
      'tsconfig.json': tsconfig({ ...TYPES, isolatedModules }),
      // ts-jest checks an ES module only in `processAsync`, which newer Jests call only if there is no `process`.
      'async.cjs': `exports.createTransformer = (options) =>
        ({ ...require('ts-mockable/jest/transform').createTransformer(options), process: undefined })`,
      ...(!isEsm && PLAIN_JAVASCRIPT),
      'src/wrong.ts': WRONG,
      'src/misused.ts': MISUSED,
      'test/wrong.test.ts': imports('wrong'),
      'test/misused.test.ts': imports('misused'),
      'test/app.test.ts': `
        import { expect, jest, test } from '@jest/globals'
        import { mockable } from 'ts-mockable'
        import { mock } from 'ts-mockable/test'
        import { run } from '../src/app.js'
        import * as Lib from '../src/lib.js'
        import { other } from '../src/other.js'
        jest.mock('../src/other.js', () => ({ other: () => 'hoisted' }))
        test('runs', () => {
          expect(run('a', 'b')).toBe('real ab7')
          mock(Lib, 'send', (text) => 'mocked ' + text)
          expect([run('a', 'b'), mockable(Lib).send('c')]).toEqual(['mocked ab7', 'mocked c'])
          expect(other()).toBe('${isEsm ? 'real' : 'hoisted'}')
        })`,
    })
    const { output } = await app.run('jest -i', isEsm ? { NODE_OPTIONS: '--experimental-vm-modules' } : {})
    expect(output).toContain('PASS test/app.test.ts')
    if (!isEsm) expect(output).toContain('PASS test/plain.test.js')
    expect(output).toMatch(/src\/misused\.ts:2:\d+ - error TSM1001/)
    expect(output).toMatch(isolatedModules ? 'PASS test/wrong.test.ts' : /src\/wrong\.ts:3:14 - error TS2322/)
  })
})

const MAIN = `
  import { mock, isolated } from 'ts-mockable/test'
  import { run } from './app.js'
  import * as Lib from './lib.js'
  isolated(() => {
    mock(Lib, 'send', (text) => 'mocked ' + text)
    console.log(run('a', 'b'))
  })`

const webpackConfig = (loaderOptions, auto) => `
  module.exports = {
    mode: 'none', target: 'node20', entry: './src/main.ts', output: { path: __dirname + '/out', filename: 'main.cjs' },
    externalsType: 'commonjs', externals: [/^ts-mockable/], resolve: { extensionAlias: { '.js': ['.ts', '.js'] } },
    module: { rules: [{ test: /\\.ts$/, loader: 'ts-loader', options: ${loaderOptions} }] },
    plugins: [require('ts-mockable/webpack')({ enable: true, auto: ${JSON.stringify(auto)} })],
  }`

test('ts-loader narrows and mocks, keeps other transformers, and reports real errors where they are', async () => {
  const app = project({
    ...SOURCES,
    'src/main.ts': MAIN,
    'tsconfig.json': tsconfig(TYPES),
    'webpack.config.cjs': webpackConfig(
      `{ getCustomTransformers: () => ({ before: [() => (file) => (console.log('theirs ran'), file)] }) }`,
      ['src/app.ts', 'src/wrong.ts'],
    ),
  })
  expect(await app.ok('webpack')).toContain('theirs ran')
  expect(await app.ok('node out/main.cjs')).toBe('mocked ab7\n')

  app.write({
    'src/wrong.ts': WRONG,
    'src/misused.ts': MISUSED,
    'src/main.ts': `import './wrong.js'\nimport './misused.js'`,
  })
  const { output } = await app.run('webpack')
  expect(output).toMatch(/wrong\.ts\(3,14\)\s+TS2322/)
  expect(output).toMatch(/src\/misused\.ts:2:\d+ - error TSM1001/)
  expect(output).toContain('with 2 errors')
})

test('ts-loader mocks in a referenced project, and leaves no test code in its output on disk', async () => {
  const app = project({
    'lib/lib.ts': SOURCES['src/lib.ts'],
    'lib/app.ts': SOURCES['src/app.ts'],
    'lib/tsconfig.json': tsconfig({ ...TYPES, composite: true }, ['*.ts']),
    'src/main.ts': MAIN.replaceAll('./', '../lib/'),
    'tsconfig.json': { ...tsconfig(TYPES), references: [{ path: 'lib' }] },
    'webpack.config.cjs': webpackConfig('{ projectReferences: true }', ['lib/app.ts']),
  })
  await app.ok('webpack')
  expect(await app.ok('node out/main.cjs')).toBe('mocked ab7\n')
  expect(app.read('lib/out/app.js')).not.toContain('mockable')
})

test('a Rollup plugin that checks types in its transform hook is given the source', async () => {
  const app = project({
    ...SOURCES,
    'src/main.ts': MAIN,
    'rollup.config.mjs': `
      import { readFileSync } from 'node:fs'
      import { transform } from 'esbuild'
      import mockable from 'ts-mockable/rollup'
      const checker = {
        name: 'rpt2',
        resolveId: (id) => (id.startsWith('./') ? process.cwd() + '/src/' + id.slice(2, -2) + 'ts' : null),
        transform(code, id) {
          if (code !== readFileSync(id, 'utf8')) throw new Error('given rewritten text')
          return transform(code, { loader: 'ts', sourcemap: true })
        },
      }
      export default {
        input: 'src/main.ts', external: [/^node:/, /^ts-mockable/], output: { dir: 'out' },
        plugins: [[mockable({ enable: true, auto: ['src/app.ts'] })], null, checker],
      }`,
  })
  await app.ok('rollup -c')
  expect(await app.ok('node out/main.js')).toBe('mocked ab7\n')
})
