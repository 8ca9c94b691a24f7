import { expect, test } from 'vitest'
import { MAILER } from '../build/mailer.ts'
import { project, tsconfig } from '../support/project.ts'

const APP = {
  'tsconfig.json': tsconfig({ paths: { '@/*': ['./src/*'] } }),
  'src/mailer.ts': MAILER,
  'src/signup.ts': `import { mockable } from 'ts-mockable'
import * as Mailer from '@/mailer'
enum Kind { Welcome = 'Welcome' }
export const signup = (to: string) => mockable(
  Mailer,
).send(to, Kind.Welcome)
export function fail(): never {
  throw new Error('on line 8')
}
`,
}

const IMPORTS = `
  import { assertCalled, callCount, expectCall, mock, spy, _ } from 'ts-mockable/test'
  import * as Mailer from './src/mailer'
  import { fail, signup } from './src/signup.js'`

test('Jest: its matchers, done callbacks, retries, jest.mock, stacks and coverage work beside ours', async () => {
  const app = project({
    ...APP,
    'package.json': { jest: { preset: 'ts-mockable/jest' } },
    'src/legacy.ts': `export const legacy = () => 'real'`,
    'a.test.ts': `${IMPORTS}
      import { legacy } from './src/legacy'
      jest.mock('./src/legacy', () => ({ legacy: () => 'hoisted' }))
      jest.retryTimes(1)
      let attempts = 0
      test('jest.mock', () => expect(legacy()).toBe('hoisted'))
      test('matchers', () => {
        signup('ada')
        assertCalled(Mailer, 'send', { args: [expect.stringContaining('d'), expect.any(String)] })
        expect(spy(Mailer, 'send')).toHaveBeenCalledWith('ada', _)
        expect(() => expect(spy(Mailer, 'send')).toHaveBeenCalledTimes(2)).toThrow('Mailer.send')
      })
      test('done', (done) => {
        mock(Mailer, 'send', 'mocked')
        setTimeout(() => done(signup('a') === 'mocked' ? undefined : 'leaked'))
      })
      test('a retry after an unmet expectation', () => {
        expectCall(Mailer, 'send', '', { times: 3 - ++attempts })
        signup('a')
        expect(callCount(Mailer, 'send')).toBe(1)
      })
      afterAll(() => expect(attempts).toBe(2))`,
    'b.test.ts': `${IMPORTS}\ntest('stack', () => fail())`,
  })
  expect(await app.ok('jest a.test --coverage --coverageReporters lcovonly')).toMatch(/Tests: +4 passed/)
  expect(app.read('coverage/lcov.info')).toMatch(/SF:src\/signup\.ts[^]*DA:4,[1-9][^]*DA:8,0/)
  expect((await app.run('jest b.test')).output).toContain('src/signup.ts:8:9')
})

test.each(['module', 'commonjs'])(
  'node:test: subtests, done callbacks, time-outs and stacks, in a %s package',
  async (type) => {
    const app = project({
      ...APP,
      'package.json': { type },
      'a.test.ts': `${IMPORTS}
      import assert from 'node:assert'
      import test, { it } from 'ts-mockable/node-test'
      test('subtests', { concurrency: 2 }, async (t) => {
        mock(Mailer, 'send', 'parent')
        t.beforeEach(() => void signup('hook'))
        t.after(() => assertCalled(Mailer, 'send', { times: 0 }))
        await Promise.all(['a', 'b'].map((name) => t.test(name, async () => {
          assert.equal(signup(''), 'parent')
          mock(Mailer, 'send', name)
          await new Promise((resolve) => setTimeout(resolve, 5))
          assert.deepEqual([signup(''), callCount(Mailer, 'send')], [name, 3])
        })))
      })
      it('done', (_t, done) => {
        mock(Mailer, 'send', 'mocked')
        setTimeout(() => done(signup('a') === 'mocked' ? undefined : 'leaked'))
      })
      test.skip('skipped', () => assert.fail())
      let late: () => void
      let lateCall: Promise<string>
      test('times out', { timeout: 20 }, async () => {
        mock(Mailer, 'send', '')
        const alive = setTimeout(() => {}, 60_000)
        lateCall = new Promise<void>((resolve) => (late = resolve)).then(() => signup('')).finally(() => clearTimeout(alive))
        await new Promise(() => {})
      })
      test('is not reached by the one that timed out', async () => {
        late()
        await assert.rejects(lateCall, /test "times out"/)
      })
      test('stack', () => fail())`,
    })
    const { output } = await app.run('node --import ts-mockable/register --test --test-reporter tap a.test.ts')
    expect(output.match(/^ *not ok \d+ - .*/gm)).toEqual(['not ok 4 - times out', 'not ok 6 - stack'])
    expect(output).toMatch(/# pass 5\b/)
    expect(output).toContain('src/signup.ts:8:9')
  },
)

test('register: JavaScript with markers, and CommonJS TypeScript imported by name from an ES module', async () => {
  const marked = (value) => `mockable(Math, { by: { abs: () => ${value} } }).abs(0)`
  const app = project({
    'a.mjs': `import { mockable } from 'ts-mockable'\nexport const a = ${marked(1)}`,
    'b.cjs': `const { mockable } = require('ts-mockable')\nexports.b = ${marked(2)}\nexports.d = require('./d.cts').d`,
    'c.cts': `import { mockable } from 'ts-mockable'\nexport const c: number = ${marked(3)}`,
    'd.cts': `import { mockable } from 'ts-mockable'\nexport const d: number = ${marked(4)}`,
    'main.mts': `import { a } from './a.mjs'\nimport { b, d } from './b.cjs'\nimport { c } from './c.cjs'\nconsole.log(a, b, c, d)`,
    'broken.ts': '\nconst a: = 1',
  })
  expect(await app.ok('node --import ts-mockable/register main.mts')).toBe('1 2 3 4\n')
  expect((await app.run('node --import ts-mockable/register broken.ts')).output).toContain(
    'broken.ts:2: Type expected.',
  )
})
