import { join } from 'node:path'
import { expect, test } from 'vitest'
import { project, readTree, ROOT, tsconfig } from '../support/project.ts'

const MOCHA = 'mocha --require ts-mockable/register --require ts-mockable/mocha'

const SOURCE = {
  'src/mailer.ts': `export const send = (): string => 'real'`,
  'src/main.ts': `import { mockable } from 'ts-mockable'
    import * as Mailer from './mailer.js'
    export const run = () => mockable(Mailer).send()`,
}

const testFile = (body) => `import assert from 'node:assert/strict'
  import { expectCall, mock } from 'ts-mockable/test'
  import * as Mailer from './src/mailer.js'
  import { run } from './src/main.js'
  ${body}`

async function report(files, flags = '', command = MOCHA) {
  const app = project(files)
  const { status, output } = await app.run(`${command} ${flags} -R json -O output=report.json '*.test.ts'`)
  const { passes, failures, pending } = JSON.parse(app.read('report.json'))
  return {
    status,
    output,
    passed: passes.map(({ title }) => title),
    failed: failures.map(({ title, err }) => [title, err.message]),
    skipped: pending.map(({ title }) => title),
  }
}

const saying = (text) => expect.stringContaining(text)

test.each([
  ['module', ''],
  ['commonjs', ''],
  ['module', '--parallel --jobs 2'],
])('the conformance suite, in a %s package %s', async (type, flags) => {
  const entry = `import * as suite from './suite.js'
    const api = { describe, test: it, beforeAll: before, afterAll: after, beforeEach, afterEach }
    suite.sequentialTests(api)
    suite.failingTests(api)`
  const files = { ...readTree(join(ROOT, 'test/conformance')), 'package.json': { type }, 'a.test.ts': entry }
  const { passed, failed, output } = await report(files, flags)
  expect(failed).toEqual([
    ['an unmet expectation: never called', saying('never called')],
    ['a swallowed extra call: one too many', saying('one too many')],
  ])
  expect([passed.length, output]).toEqual([17, ''])
})

test.each(['', '--parallel --jobs 2'])('each test has one result, whatever ends it %s', async (flags) => {
  const body = `
    describe('done', () => {
      beforeEach((done) => void setTimeout(() => (mock(Mailer, 'send', 'hook'), done())))
      it('passes', (done) => void setTimeout(() => (assert.equal(run(), 'hook'), done())))
      it('is unmet', (done) => void setTimeout(() => (expectCall(Mailer, 'send'), done())))
      it('throws later', (done) => void setTimeout(() => assert.fail('uncaught')))
      it('times out', (done) => void mock(Mailer, 'send', 'stuck')).timeout(20)
      it('skips', function () { expectCall(Mailer, 'send'); this.skip() })
    })
    describe('afterEach', () => {
      const seen = []
      afterEach(function () { seen.push([run(), this.currentTest.state, this.currentTest.err?.message]) })
      after(() => assert.deepEqual(seen, [['met', 'passed', undefined], ['met', 'passed', undefined], ['real', 'failed', 'own']]))
      it('meets an expectation', () => expectCall(Mailer, 'send', 'met'))
      it('leaves one unmet', () => expectCall(Mailer, 'send', 'met', { times: 2 }))
      it('sees a failure', () => { throw new Error('own') })
    })
    describe('a suite', () => {
      before(() => expectCall(Mailer, 'send'))
      it('calls nothing', () => {})
    })
    describe('outer', () => {
      afterEach(() => assert.equal(run(), 'kept'))
      describe('inner', () => {
        afterEach('broken', () => { throw new Error('after') })
        it('has a broken hook', () => void mock(Mailer, 'send', 'kept'))
      })
    })
    describe('a broken beforeEach', () => {
      beforeEach('broken', () => { mock(Mailer, 'send', 'left'); throw new Error('before') })
      it('never runs', () => {})
    })
    describe('retries', () => {
      it('starts afresh', function () {
        this.retries(2)
        assert.equal(run(), 'real')
        expectCall(Mailer, 'send')
        if (this.test.currentRetry() === 2) run()
      })
      it('runs out', () => expectCall(Mailer, 'send')).retries(1)
    })`
  const { passed, failed, skipped } = await report({ ...SOURCE, 'a.test.ts': testFile(body) }, flags)
  expect(failed).toEqual([
    ['is unmet', saying('never called')],
    ['throws later', saying('uncaught')],
    ['times out', saying('Timeout of 20ms')],
    ['leaves one unmet', saying('2 times')],
    ['sees a failure', 'own'],
    ['"after all" hook: ts-mockable', saying('never called')],
    [saying('"after each" hook: broken'), 'after'],
    [saying('"before each" hook: broken'), 'before'],
    ['runs out', saying('never called')],
  ])
  expect(passed).toEqual(['passes', 'meets an expectation', 'calls nothing', 'has a broken hook', 'starts afresh'])
  expect(skipped).toEqual(['skips'])
})

test('--bail stops at an unmet expectation', async () => {
  const body = `it('first', () => expectCall(Mailer, 'send'))\nit('second', () => {})`
  const result = await report({ ...SOURCE, 'a.test.ts': testFile(body) }, '--bail')
  expect(result).toMatchObject({ status: 1, passed: [], failed: [['first', saying('never called')]] })
})

test.each(['', '--parallel --jobs 2'])('root hooks are in scope, even those listed first %s', async (flags) => {
  const files = {
    ...SOURCE,
    'hooks.ts': testFile(`export const mochaHooks = { beforeAll: () => void mock(Mailer, 'send', 'root') }`),
    'a.test.ts': testFile(`it('a', () => (assert.equal(run(), 'root'), void mock(Mailer, 'send', 'a')))`),
    'b.test.ts': testFile(`it('b', () => assert.equal(run(), 'root'))`),
  }
  const { passed, output } = await report(
    files,
    flags,
    'mocha -r ts-mockable/register -r ./hooks.ts -r ts-mockable/mocha',
  )
  expect([passed.sort(), output]).toEqual([['a', 'b'], ''])
})

test.each(['', '--parallel --jobs 2'])("an ES module package's files all load as ES modules %s", async (flags) => {
  const check = `it('shares the mock', () => assert.deepEqual([run(), typeof require], ['root', 'undefined']))`
  const files = {
    ...SOURCE,
    'hooks.ts': testFile(`export const mochaHooks = { beforeAll: () => void mock(Mailer, 'send', 'root') }`),
    'plain.test.ts': testFile(check),
    'meta.test.ts': testFile(`await import.meta.url\n${check}`),
    'script.js': testFile(check),
  }
  const { passed, output } = await report(files, `${flags} -r ./hooks.ts script.js`)
  expect([passed.length, output]).toEqual([3, ''])
})

test("a miss is told, in whichever of the run's files it is", async () => {
  const files = {
    ...SOURCE,
    'a.test.ts': testFile(`it('a', () => {})`),
    'b.test.ts': testFile(`it('b', () => {\nmock(Mailer, 'send', 'b')\nassert.equal(Mailer.send(), 'b')\n})`),
  }
  const { failed, output } = await report(files)
  expect(output + failed).toContain('the test itself calls Mailer.send at b.test.ts:7')
})

test("with `packages`, a test's clock and output leave Mocha's own alone", async () => {
  const files = {
    'tsconfig.json': tsconfig({ plugins: [{ transform: 'ts-mockable/transformer', packages: true }] }),
    'a.test.ts': `import assert from 'node:assert/strict'
      import dayjs from 'dayjs'
      import { clock, mock } from 'ts-mockable/test'
      describe('suite', () => {
        before(() => void mock(process.stdout, 'write', true))
        it('has a clock', () => (clock({ now: Date.UTC(2100, 5) }), assert.equal(dayjs().year(), 2100)))
        it('times out', () => new Promise(() => clock())).timeout(20)
      })`,
  }
  const { output } = await project(files).run('mocha --require ts-mockable/mocha a.test.ts', {
    // So that Mocha finds the slots filled as it loads.
    NODE_OPTIONS: '--import ts-mockable/register',
  })
  expect(output).toMatch(/✔ has a clock[^]*1 passing[^]*Timeout of 20ms/)
})

test('the output of a test build needs no `register`', async () => {
  const plugins = [{ transform: 'ts-mockable/transformer', enable: true }]
  const app = project({
    ...SOURCE,
    'tsconfig.json': tsconfig({ noCheck: true, plugins }, ['**/*']),
    'a.test.ts': testFile(`it('a', () => (mock(Mailer, 'send', 'a'), assert.equal(run(), 'a')))`),
  })
  expect(await app.ok('tspc && mocha --require ts-mockable/mocha out/a.test.js')).toContain('1 passing')
})

test('with no adapter, the error names it', async () => {
  const files = { ...SOURCE, 'a.test.ts': testFile(`it('a', () => void mock(Mailer, 'send', 'a'))`) }
  const { failed } = await report(files, '', 'mocha --require ts-mockable/register')
  expect(failed).toEqual([['a', expect.stringMatching(/outside any test.*--require ts-mockable\/mocha/)]])
})
