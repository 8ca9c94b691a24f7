// `packages: true` beside markers, several test files in one process, set-up files and the runners' own mocks.
import { describe, expect, test } from 'vitest'
import { project } from '../support/project.ts'
import { JEST_ESM, RUNNERS } from '../support/runners.ts'

const [VITEST, JEST, NODE] = RUNNERS

const USES = `const fs = require('fs')
  const [{ env }, { now }, { existsSync }] = [process, Date, fs]
  exports.now = () => now()
  exports.date = () => new Date().getTime()
  exports.roll = () => Math.random()
  exports.exists = (path) => existsSync(path)
  exports.read = (path) => fs.readFileSync(path, 'utf8')
  exports.kept = (name) => env[name]
  exports.variable = (name) => process.env[name]
  exports.later = (work) => setTimeout(work, 60_000)
  exports.Client = class { send() { return 'real' } get() { return this.send() } }`
const packages = { uses: USES, early: USES }

const APP = {
  'auto/app.ts': `import { existsSync } from 'node:fs'
    export const exists = (path) => existsSync(path)
    export const roll = () => Math.random()
    export const send = (client) => client.send()`,
  'marked.ts': `import fs from 'node:fs'
    import { mockable } from 'ts-mockable'
    export const exists = (path) => mockable(fs).existsSync(path)
    export const roll = () => mockable(Math).random()
    export const send = (client) => mockable(client).send()`,
}

const HEAD = `import assert from 'node:assert'
  import fs from 'node:fs'
  import { setTimeout as sleep } from 'node:timers/promises'
  import early from 'early'
  import uses from 'uses'
  import { assertCalled, clock, configure, fake, history, mock, passthrough, real, sequence, spy } from 'ts-mockable/test'
  import * as Auto from './auto/app.js'
  import * as Marked from './marked.js'
  configure({ warnings: 'fail' })
  const same = (actual, expected) => assert.strictEqual(JSON.stringify(actual), JSON.stringify(expected))`

const SUITE = `api.together('callers', (test) => {
    const viaPackage = { ...uses, send: (client) => client.get() }
    for (const [name, code] of Object.entries({ auto: Auto, marked: Marked, package: viaPackage })) {
      const members = [
        [fs, 'existsSync', () => code.exists('.'), (value) => value === true],
        [Math, 'random', code.roll, (value) => value < 1],
        [uses.Client.prototype, 'send', () => code.send(new uses.Client()), (value) => value === 'real'],
      ]
      for (const [target, key, call, isReal] of members) {
        test(name + ' spies on ' + key, async () => {
          spy(target, key)
          await sleep(1)
          same([isReal(call()), history(target, key).length], [true, 1])
        })
        test(name + ' calls through ' + key, async () => {
          mock(target, key, sequence(7, passthrough(), 8))
          await sleep(1)
          same([call(), isReal(call()), call(), history(target, key).length], [7, true, 8, 3])
        })
        test(name + ' wraps ' + key, async () => {
          mock(target, key, function (...args) { return [real(target)[key].apply(this, args)] })
          await sleep(1)
          same([isReal(call()[0]), history(target, key).length], [true, 1])
        })
      }
    }
    for (const now of [1000, 2000]) {
      test('a package that a set-up file loaded sees ' + now, async () => {
        clock({ now })
        mock(process.env, 'SHOP_PLAN', String(now))
        mock(fs, 'existsSync', now)
        await sleep(1)
        for (const each of [early, uses])
          same([each.now(), each.date(), +each.kept('SHOP_PLAN'), each.exists('.')], Array(4).fill(now))
      })
    }
    test('a blank fake', async () => {
      fake(fs, {}, { blank: true })
      await sleep(1)
      same([uses.exists('.'), uses.read('package.json')], [undefined, undefined])
    })
    test('no mock', async () => {
      await sleep(1)
      same([early.now() > 1e12, uses.kept('SHOP_PLAN'), uses.exists('.')], [true, undefined, true])
    })
  })
  api.test('process.env is replaced before a mock', () => {
    const before = process.env
    process.env = { ...process.env, SHOP_OTHER: 'set' }
    try {
      mock(process.env, 'SHOP_PLAN', 'gold')
      same([uses.variable('SHOP_PLAN'), uses.kept('SHOP_PLAN'), uses.variable('SHOP_OTHER')], ['gold', 'gold', 'set'])
    } finally {
      process.env = before
    }
  })
  api.test('and nothing is left of that', () => {
    same([uses.variable('SHOP_PLAN'), uses.variable('SHOP_OTHER')], [undefined, undefined])
    mock(process.env, 'SHOP_PLAN', 'silver')
    same([uses.variable('SHOP_PLAN'), uses.kept('SHOP_PLAN')], ['silver', 'silver'])
  })`

const THEIRS = `const theirs = api.vi ?? api.jest
  api.test("the runner's spy, before and after a mock", () => {
    const spied = theirs.spyOn(Math, 'random').mockReturnValue(5)
    same(uses.roll(), 5)
    mock(Math, 'random', 6, { times: 1 })
    same([uses.roll(), uses.roll()], [6, 5])
    spied.mockRestore()
    same(uses.roll() < 1, true)
    const later = theirs.spyOn(uses.Client.prototype, 'send').mockReturnValue('theirs')
    same(new uses.Client().get(), 'theirs')
    later.mockRestore()
  })
  api.test("the runner's fake timers", () => {
    theirs.useFakeTimers({ now: 5 })
    let fired = 0
    uses.later(() => fired++)
    theirs.advanceTimersByTime(60_000)
    same([fired, uses.date()], [1, 60_005])
    theirs.useRealTimers()
  })
  api.test('a clock and mocks after those', async () => {
    const time = clock({ now: 9 })
    mock(Math, 'random', 6)
    mock(uses.Client.prototype, 'send', 'ours')
    let fired = 0
    uses.later(() => fired++)
    await time.advance(60_000)
    same([fired, uses.date(), uses.now(), uses.roll(), new uses.Client().get()], [1, 60_009, 60_009, 6, 'ours'])
  })`

const withJest = (config, more) => ({
  'package.json': { ...config['package.json'], jest: { ...config['package.json'].jest, ...more } },
})
const vitestSetUp = (config) => ({
  'vitest.config.mjs': config['vitest.config.mjs'].replace(
    '{ plugins',
    "{ test: { setupFiles: ['setup.cjs'] }, plugins",
  ),
})
const jestSetUp = (config) => withJest(config, { setupFiles: ['./setup.cjs'] })
/** As docs/setup/jest.md has it, with no preset. */
const tsJest = (config, options) => ({
  'tsconfig.json': {
    compilerOptions: { target: 'es2022', module: 'commonjs', esModuleInterop: true, isolatedModules: true },
  },
  ...withJest(config, {
    preset: undefined,
    transform: { '\\.ts$': ['ts-mockable/jest/transform', { ...options, compiler: 'ts-jest' }] },
    setupFiles: ['ts-mockable/jest/packages', './setup.cjs'],
    setupFilesAfterEnv: ['ts-mockable/jest/setup'],
    resolver: 'ts-mockable/jest/resolver',
  }),
})

const MODES = [
  ['Vitest, with no isolation', VITEST, 'imports', '--no-isolate --maxWorkers 1', vitestSetUp],
  ['Vitest, in one vmThreads worker', VITEST, 'spied', '--pool vmThreads --maxWorkers 1', vitestSetUp],
  ['Jest, in one process', JEST, 'imports', '--runInBand', jestSetUp],
  ['Jest, with jsdom, in workers', JEST, 'spied', '--env jsdom --maxWorkers 2 --no-cache', jestSetUp],
  ['Jest, with ES modules', JEST_ESM, 'spied', '--runInBand', jestSetUp],
  ['Jest, with ts-jest', JEST, 'spied', '--runInBand', tsJest],
  ['node:test', NODE, 'imports', '', () => ({})],
]

test.each(MODES)('packages and markers agree under %s', async (_, runner, record, flags, adjust) => {
  const options = { packages: true, auto: ['auto/**'], record }
  const { command, ...config } = runner.text(options)
  const api = runner === JEST_ESM ? runner.api.replace('...globals', '...globals, jest: import.meta.jest') : runner.api
  const text = [api, HEAD, SUITE, runner === NODE ? '' : THEIRS].join('\n')
  const tests = Object.fromEntries(['a', 'b', 'c'].map((name) => [`${name}.test.ts`, text]))
  const app = project(
    { ...APP, ...tests, 'setup.cjs': `require('early')`, ...config, ...adjust(config, options) },
    { packages },
  )
  const output = await app.ok(`${command} ${flags}`)
  expect(runner.passed.exec(output)?.[1]).toBe(runner === NODE ? '33' : '108')
  expect(output).not.toContain('ts-mockable:')
})

test('in code compiled beforehand, a set-up file that is not compiled turns the option on by an import', async () => {
  const { command, ...config } = VITEST.AST({ packages: true })
  const app = project(
    {
      ...config,
      'vitest.config.mjs': config['vitest.config.mjs'].replace("'ts-mockable/vitest'", "$&, './setup.mjs'"),
      'setup.mjs': `import 'ts-mockable/packages'\nimport 'early'`,
      'a.test.ts': `import early from 'early'; import { clock } from 'ts-mockable/test'; import { expect, test } from 'vitest'
        test.concurrent.for([1, 2])('at %d', (now) => (clock({ now }), expect(early.now()).toBe(now)))`,
    },
    { packages },
  )
  expect(await app.ok(command)).toMatch(/Tests +2 passed/)
})

describe("beside the runner's mock of node:fs", () => {
  test('under Jest', async () => {
    const { command, ...config } = JEST.text({ packages: true })
    const file = (first, body) => `${first}
      const [fs, uses, { clock, mock }] = [require('fs'), require('uses'), require('ts-mockable/test')]
      test('it', () => { ${body}; clock({ now: 3 }); expect(uses.now()).toBe(3) })`
    const ours = `mock(fs, 'readFileSync', 'ours'); expect(uses.read('package.json')).toBe('ours')`
    const app = project(
      {
        ...config,
        'automatic.test.ts': file(
          `jest.mock('fs')`,
          `expect(uses.exists('.')).toBe(undefined); fs.existsSync.mockReturnValue(4); expect(uses.exists('.')).toBe(4); ${ours}`,
        ),
        'prefixed.test.ts': file(`jest.mock('node:fs')`, `expect(require('node:fs').existsSync('.')).toBe(undefined)`),
        'factory.test.ts': file(
          `jest.mock('fs', () => ({ ...jest.requireActual('fs'), existsSync: () => 4 }))`,
          `expect(uses.exists('.')).toBe(4); ${ours}`,
        ),
        'reset.test.ts': file(
          '',
          `jest.resetModules(); mock(fs, 'existsSync', 4); expect(require('uses').exists('.')).toBe(4)`,
        ),
        'unmocked.test.ts': file(`jest.unmock('fs')`, `mock(fs, 'existsSync', 4); expect(uses.exists('.')).toBe(4)`),
        'actual.test.ts': file('', `mock(jest.requireActual('fs'), 'existsSync', 4); expect(uses.exists('.')).toBe(4)`),
        'spied.test.ts': file(
          '',
          `jest.spyOn(fs, 'readFileSync').mockReturnValue('theirs'); expect(uses.read('x')).toBe('theirs'); ${ours}`,
        ),
        'manual/package.json': { jest: config['package.json'].jest },
        'manual/__mocks__/fs.js': `module.exports = { existsSync: () => 'manual' }`,
        'manual/a.test.ts': file(`jest.mock('fs')`, `expect(uses.exists('.')).toBe('manual')`),
      },
      { packages },
    )
    expect(await app.ok(`${command} --runInBand --modulePathIgnorePatterns manual`)).toMatch(/Tests: +7 passed/)
    expect(await app.ok(`cd manual && ${command}`)).toMatch(/Tests: +1 passed/)
  })
})
