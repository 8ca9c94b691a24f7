// Where a scope starts and ends among a runner's hooks. The adapters for older runners have to work this out themselves.
import { expect, test } from 'vitest'
import { MAILER, VITEST } from '../build/mailer.ts'
import { project } from '../support/project.ts'

const APP = {
  'src/mailer.ts': MAILER,
  'src/signup.ts': `import { mockable } from 'ts-mockable'
import * as Mailer from './mailer.js'
export const signup = () => mockable(Mailer).send('ada')`,
}

const IMPORTS = `
  import { callCount, expectCall, mock } from 'ts-mockable/test'
  import * as Mailer from './src/mailer.js'
  import { signup } from './src/signup.js'
  const answer = (text) => void mock(Mailer, 'send', text)
  const expectOne = () => void expectCall(Mailer, 'send', '')
  const sleep = (milliseconds = 5) => new Promise((resolve) => setTimeout(resolve, milliseconds))
  const fail = (text) => { throw new Error(text) }
  const seen = []`

function failuresIn(app) {
  const tests = JSON.parse(app.read('report.json')).testResults.flatMap(({ assertionResults }) => assertionResults)
  const failed = tests.filter(({ status }) => status === 'failed')
  return Object.fromEntries(failed.map(({ title, failureMessages }) => [title, failureMessages.join()]))
}

test('Vitest: clean-ups, handlers, fixtures and retries are inside the scope, and a failed hook still ends it', async () => {
  const app = project({
    ...APP,
    ...VITEST('', `{ setupFiles: ['ts-mockable/vitest'] }`),
    'a.test.ts': `${IMPORTS}
      import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest'
      const note = (what) => () => void seen.push(what + ' ' + signup())
      const it = test
        .extend({ port: [async ({}, use) => use(80), { scope: 'file' }] })
        .extend({
          shared: [async ({ port }, use) => { answer('file ' + port); await use(0) }, { scope: 'file' }],
          own: async ({ task }, use) => { answer(task.name); await use(0); note('fixture')() },
        })
      describe.concurrent('at once', () => {
        beforeAll(() => { answer('suite'); return note('suite clean-up') })
        beforeEach(() => note('clean-up'))
        afterEach(note('afterEach'))
        for (const name of ['a', 'b']) it(name, async ({ own, onTestFinished, onTestFailed }) => {
          onTestFinished(note('finished'))
          onTestFailed(note('failed'))
          await sleep()
          if (name === 'b') fail('as planned')
        })
      })
      let attempts = 0
      test('retried', { retry: 1 }, () => {
        expectCall(Mailer, 'send', '', { times: 3 - ++attempts })
        signup()
        expect(callCount(Mailer, 'send')).toBe(1)
      })
      test('skips itself', ({ skip }) => { answer('skipped'); skip() })
      test('times out', { timeout: 20 }, () => { answer('late'); return new Promise(() => {}) })
      describe('a failed afterEach', () => {
        afterEach(() => fail('in afterEach'))
        test('unmet', expectOne)
      })
      describe('a failed afterAll', () => {
        beforeAll(expectOne)
        afterAll(() => fail('in afterAll'))
        test('passes', () => {})
      })
      describe('an unmet suite', () => {
        beforeAll(() => void expectCall(Mailer, 'verify', true))
        test('passes', () => {})
      })
      test('afterwards', () => {
        const each = ['afterEach', 'clean-up', 'finished', 'fixture'].flatMap((what) => [what + ' a', what + ' b'])
        expect(seen.sort()).toEqual([...each, 'failed b', 'suite clean-up suite'].sort())
        expect([attempts, signup()]).toEqual([2, 'real ada'])
      })
      it('asks for a shared fixture', ({ shared }) => {})
      test('keeps its mock', () => expect(signup()).toBe('file 80'))`,
  })
  const { output } = await app.run('vitest run --reporter json --reporter default --outputFile report.json')
  expect(failuresIn(app), output).toEqual({
    b: expect.stringContaining('as planned'),
    'times out': expect.any(String),
    unmet: expect.stringMatching(/in afterEach[^]*never called/),
  })
  expect(output).toMatch(/FAIL .* an unmet suite\nAssertionError.*verify/)
  expect(output).toMatch(/FAIL .* a failed afterAll\nAssertionError.*send/)
  expect(output).toMatch(/Tests +3 failed \| 7 passed \| 1 skipped/)
})

test('Jest: concurrent tests get the mocks of their blocks and keep to the limit, and a retry hides nothing', async () => {
  const app = project({
    ...APP,
    'package.json': {
      jest: { preset: 'ts-mockable/jest', setupFilesAfterEnv: ['ts-mockable/jest/setup'], injectGlobals: false },
    },
    'a.test.ts': `${IMPORTS}
      import { afterEach, beforeAll, describe, expect, jest, test } from '@jest/globals'
      jest.retryTimes(1)
      let [running, most] = [0, 0]
      for (const name of ['one', 'two']) describe(name, () => {
        beforeAll(async () => { await sleep(); answer(name) })
        test.concurrent.skip('skipped', async () => fail('ran'))
        test.concurrent.each([1, 2, 3])('%i', async () => {
          most = Math.max(most, ++running)
          await sleep()
          running--
          expect([signup(), callCount(Mailer, 'send')]).toEqual([name, 1])
        })
        test('alone', () => expect([running, most]).toEqual([0, 2]))
      })
      describe('failures', () => {
        test.concurrent('unmet', async () => expectOne())
        test.concurrent.each(['hangs', 'hangs too'])('%s', () => new Promise(() => {}), 20)
        test.concurrent('gets a place', async () => {})
      })
      describe('a failed beforeAll', () => {
        beforeAll(() => fail('in beforeAll'))
        afterEach(() => { answer('hook'); seen.push(signup()) })
        test('is not run', () => void seen.push('ran'))
        test.concurrent('nor is this', async () => void seen.push('ran'))
      })
      describe('an unmet suite', () => {
        beforeAll(() => void expectCall(Mailer, 'verify', true))
        test('afterwards', () => expect([seen, signup()]).toEqual([['hook'], 'real ada']))
      })`,
  })
  const { output } = await app.run('jest --maxConcurrency 2 --json --outputFile report.json')
  expect(output.match(/(?<=^ {2}● .* › ).*/gm)?.sort(), output).toEqual([
    'hangs',
    'hangs too',
    'is not run',
    'nor is this',
    'unmet',
  ])
  expect(output).toMatch(/› unmet\s+.*never called/s)
  expect(output).toMatch(/failed to run\s+.*verify/s)
  expect(output).toMatch(/Tests: +5 failed, 2 skipped, 10 passed/)
})
