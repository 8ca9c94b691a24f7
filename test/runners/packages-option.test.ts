// The option `packages` itself: unset, wrong, where it cannot work, in production, and `except`.
import { describe, expect, test } from 'vitest'
import { mailerApp } from '../build/mailer.ts'
import { BUILD_HOSTS, hostsNamed, projectFor } from '../support/hosts.ts'
import { project, readTree } from '../support/project.ts'
import { RUNNERS } from '../support/runners.ts'

const [VITEST, JEST, NODE] = RUNNERS
const ROUTES = RUNNERS.flatMap((runner) => ['text', 'AST'].map((route) => ({ name: runner.name, runner, route })))

const UNSET = `import assert from 'node:assert'
  import fs from 'node:fs'
  import os from 'node:os'
  import { clock, configure, fake, mock, refuteCalled } from 'ts-mockable/test'
  import uses from 'uses'
  import './marked.js'
  configure({ warnings: 'fail' })
  const slots = () => [fs.existsSync, os.homedir, Date, Date.now, setTimeout, process.env, uses.Client.prototype.send]
  api.test('no slot is touched', () => {
    const before = slots()
    assert.match(String(Date) + String(Math.random), /Date.*native code.*random.*native code/)
    assert.match(String(fs.readFileSync), /^function readFileSync/)
    clock({ now: 0 })
    mock(process.env, 'SHOP_PLAN', 'gold')
    mock(uses.Client.prototype, 'send', 'mocked')
    mock(os, 'uptime', 0)
    slots().forEach((each, index) => assert.strictEqual(each, before[index]))
    assert.deepEqual(uses.look(), [true, undefined, 'real'])
  })`
const CLAIMS = `api.test('claims', () => refuteCalled(process, 'abort'))`
const FAKES = `api.test('fakes', () => void fake(os, { tmpdir: () => '/nowhere' }))`
const MARKED = { 'marked.ts': `import { mockable } from 'ts-mockable'\nexport const one = () => mockable(Math).abs(1)` }
const packages = {
  uses: `exports.Client = class { send() { return 'real' } }
    exports.look = () => [Date.now() > 0, process.env.SHOP_PLAN, new exports.Client().send()]`,
}

describe.each(ROUTES)('under $name, by the $route route', ({ runner, route }) => {
  async function noticesWith(options) {
    const { command, ...config } = runner[route](options)
    const file = (...tests) => [runner.api, UNSET, ...tests].join('\n')
    const files = { 'a.test.ts': file(FAKES, CLAIMS), 'b.test.ts': file(CLAIMS, FAKES) }
    const app = project({ ...config, ...files, ...MARKED }, { packages })
    const output = await app.ok(command.replace(/(\S*)a(\.test\.[jt]s)$/, '$1a$2 $1b$2'))
    expect(runner.passed.exec(output)?.[1]).toBe('6')
    return (output.match(/ts-mockable: .*/g) ?? []).sort()
  }

  test('unset, it touches no slot, and each test file gets one notice that fails nothing', async () => {
    expect(await noticesWith({})).toEqual([
      expect.stringMatching(
        /"claims" found no such call of abort, but calls by packages are not seen.*`packages: true`/,
      ),
      expect.stringMatching(/"fakes" fakes a built-in module, but packages still get the real one.*`packages: true`/),
    ])
  })

  test('false, it touches no slot and says nothing', async () => {
    expect(await noticesWith({ packages: false })).toEqual([])
  })

  // The compiler is the same for each runner.
  test.runIf(route === 'text' || runner === NODE)('a name in `except` that is not installed is refused', async () => {
    const { command, ...config } = runner[route]({ packages: { except: ['pino', 'pinot'] } })
    const { status, output } = await project({ ...config, 'a.test.ts': `${runner.api}\napi.test('t', () => {})` }).run(
      command,
    )
    expect(output).toContain('`packages.except` names "pinot", which is not installed')
    expect(status).not.toBe(0)
  })
})

test.each(['yes', ['pino'], { except: 'pino' }, { only: [] }, null].map((value) => ({ value })))(
  'a value of the wrong type is refused: $value',
  async ({ value }) => {
    const { default: mockable } = await import('ts-mockable/vite')
    expect(() => mockable({ packages: value })).toThrow(/`packages`.*true, false, or an object with a list of names/)
  },
)

test('with no preset, Jest must load our set-up file before any other', async () => {
  const { command, 'package.json': manifest, ...config } = JEST.text({ packages: true })
  const jest = {
    transform: manifest.jest.transform,
    setupFiles: ['./early.cjs'],
    setupFilesAfterEnv: ['ts-mockable/jest/setup'],
  }
  const app = project({ ...config, 'package.json': { jest }, 'early.cjs': '', 'a.test.ts': `test('t', () => {})` })
  expect((await app.run(command)).output).toContain("Put 'ts-mockable/jest/packages' first in Jest's `setupFiles`")
})

test('it is refused in a browser', async () => {
  const app = project({
    'a.test.ts': '',
    'vitest.config.mjs': `import { playwright } from '@vitest/browser-playwright'
      import mockable from 'ts-mockable/vite'
      const browser = { enabled: true, headless: true, provider: playwright(), instances: [{ browser: 'chromium' }] }
      export default { plugins: [mockable({ packages: true })], test: { browser } }`,
  })
  const { status, output } = await app.run('vitest run')
  expect(output).toContain('the option `packages` cannot be used in a browser')
  expect(status).not.toBe(0)
})

const buildFor = (host, options) => projectFor(host, mailerApp(), options, { compilerOptions: { types: [] } })

test.each(hostsNamed('tspc', 'vite build', 'esbuild'))(
  'a production build under $name is the same with the option set',
  async (host) => {
    const apps = [{}, { packages: { except: ['not installed there'] } }].map((options) => buildFor(host, options))
    for (const app of apps) await app.ok(host.command)
    const [unset, set] = apps.map((app) => readTree(app.path('out')))
    expect(set).toEqual(unset)
  },
)

test.each([...BUILD_HOSTS.filter(({ bundles }) => bundles), ...hostsNamed('the loader')])(
  'a test bundle under $name has it with the agent, and says so without',
  async (host) => {
    const main = `import { isolated, mock } from 'ts-mockable/test'
      import { roll } from './dice.js'
      isolated(() => { mock(Math, 'random', 0.5); console.log(roll()) })`
    const files = { 'src/main.ts': main, 'src/dice.ts': 'export const roll = () => `rolled ${Math.random()}`' }
    const app = projectFor(host, files, { enable: true, packages: true })
    await app.ok(host.command)
    expect(await app.ok(`node --import ts-mockable/agent ${host.main}`)).toBe('rolled 0.5\n')
    const { status, output } = await app.run(`node ${host.main}`)
    expect(output).toContain('in a bundle, the option `packages` needs the agent')
    expect(status).not.toBe(0)
  },
)

test.each([VITEST, JEST, NODE])('under $name, a logger in `except` keeps the real time and output', async (runner) => {
  const { command, ...config } = runner.text({ packages: { except: ['pino'] } })
  const app = project({
    ...config,
    'app.ts': `import { writeFileSync } from 'node:fs'
      import { once } from 'node:events'
      import pino from 'pino'
      const log = pino(pino.destination({ dest: 'shop.log', sync: true }))
      const slow = pino.destination({ dest: 'slow.log', sync: false })
      const ready = once(slow, 'ready')
      export async function sell() {
        await ready
        // All but the first are written from a callback of pino's dependency.
        for (const word of ['one', 'two', 'three']) pino(slow).info(word + ' at ' + Date.now())
        await once(slow, 'drain')
        writeFileSync('sold.txt', String(Date.now()))
        log.info({ at: { toJSON: () => Date.now() } }, 'sold')
      }`,
    'a.test.ts': `${runner.api}
      import assert from 'node:assert'; import fs from 'node:fs'; import { memfs } from 'memfs'
      import { clock, fake } from 'ts-mockable/test'; import { sell } from './app.js'
      api.together('sales', (test) => [1, 2].forEach((now) => test('at ' + now, async () => {
        const memory = memfs({ [process.cwd()]: null }).fs
        fake(fs, memory, { loose: true, strict: true })
        clock({ now })
        await sell()
        assert.deepEqual([memory.readFileSync('sold.txt', 'utf8'), fs.existsSync('sold.txt')], [String(now), false])
      })))`,
  })
  expect(await app.ok(command)).not.toContain('ts-mockable:')
  expect(app.read('slow.log')).toContain('three at 2')
  const lines = app
    .read('shop.log')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
  expect(lines.map(({ time, at }) => [time > 1e12, at])).toEqual([
    [true, 1],
    [true, 2],
  ])
})

test.each([false, true])('with the option %s, a clock is told of only if the code missed it', async (isOn) => {
  const { command, ...config } = VITEST.text({ packages: isOn })
  const app = project({
    ...config,
    ...MARKED,
    'app.ts': `export const now = () => Date.now()`,
    'a.test.ts': `import './marked.js'; import { clock } from 'ts-mockable/test'; import { expect, test } from 'vitest'; import { now } from './app.js'
      test('reads', () => { clock({ now: 0 }); expect(now() === 0).toBe(${isOn}) })
      test('idle', () => void clock())
      test('by itself', () => { clock({ now: 0 }); expect(Date.now()).toBe(0) })`,
  })
  const { output } = await app.run(command)
  expect(output).toMatch(/Tests +1 failed \| 2 passed/)
  expect(
    /"(reads|idle)" mocked now, but the mock was never used: the code uses Date.now at app.ts:1/.test(output),
  ).toBe(!isOn)
  expect(output).toMatch(/a possible cause: test "by itself" mocked now/)
})
