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
  import { expectCall, mock } from 'ts-mockable/test'
  import * as Mailer from './src/mailer.js'
  import { signup } from './src/signup.js'`

const FIXTURES = `${IMPORTS}
  import { once } from 'node:events'
  import { createServer } from 'node:http'
  import { test } from 'vitest'
  const mocks = async ({}, use) => {
    await new Promise((resolve) => setTimeout(resolve))
    await use(mock(Mailer, 'send', 'fixture'))
  }
  const serves = async ({}, use) => {
    const server = createServer((_, response) => response.end(signup())).listen(0, '127.0.0.1')
    await once(server, 'listening')
    await use(async () => (await fetch('http://127.0.0.1:' + server.address().port)).text())
    server.close()
  }
  export const it = test.extend({
    fileMock: [mocks, { scope: 'file' }],
    workerMock: [mocks, { scope: 'worker' }],
    fileServer: [serves, { scope: 'file' }],
    workerServer: [serves, { scope: 'worker' }],
  })`

const using = (fixture) => `${IMPORTS}
  import { describe, expect } from 'vitest'
  import { it } from './fixtures.js'
  const answers = ({ ${fixture} }) => expect(signup()).toBe('fixture')
  describe('a suite', () => it('first', answers))
  it('second', answers)
  it.concurrent('third', answers)
  for (const answer of ['a', 'b']) {
    it('serves ' + answer, async ({ fileServer, workerServer }) => {
      mock(Mailer, 'send', answer)
      expect([await fileServer(), await workerServer()]).toEqual([answer, answer])
    })
  }`

test("Vitest: a shared fixture's mocks and servers last for the file, and a mock may not outlive it", async () => {
  const app = project({
    ...APP,
    ...VITEST(),
    'fixtures.ts': FIXTURES,
    'file-1.test.ts': using('fileMock'),
    'file-2.test.ts': using('fileMock'),
    'file-none.test.ts': `${IMPORTS}
      import { expect, test } from 'vitest'
      test('has no mock', () => expect(signup()).toBe('real ada'))
      test.fails('is unmet', () => void expectCall(Mailer, 'send', ''))`,
    'worker.test.ts': using('workerMock'),
  })
  expect(await app.ok('vitest run worker')).toMatch(/Tests +5 passed/)
  const { output } = await app.run('vitest run --no-isolate --maxWorkers 1')
  expect(output.match(/FAIL +\S+/g)).toEqual(Array(3).fill('FAIL  worker.test.ts'))
  expect(output).toMatch(/Tests +3 failed \| .*\(17\)/)
  expect(output).toMatch(/ts-mockable: mock\(\).* fixture "workerMock" outlives the test file/)
})

test("node:test: the file's mocks and expectations last past a top-level await", async () => {
  const file = (times) => `${IMPORTS}
    import assert from 'node:assert'
    import { after, before, test } from 'ts-mockable/node-test'
    before(() => void expectCall(Mailer, 'send', 'file', { times: ${times} }))
    after(() => {})
    await test('first', () => assert.equal(signup(), 'file'))
    await new Promise((resolve) => setTimeout(resolve, 20))
    test('second', () => assert.equal(signup(), 'file'))`
  const app = project({ ...APP, 'met.ts': file(2), 'unmet.ts': file(3) })
  const node = 'node --import ts-mockable/register --test --test-reporter tap'
  expect(await app.ok(`${node} met.ts`)).toMatch(/# pass 2\b/)
  const { status, output } = await app.run(`${node} unmet.ts`)
  expect(status).toBe(1)
  expect(output).toMatch(/AssertionError.*send[^]*# pass 2\n# fail 1/)
})

test('Jest: what fails a scope at its end is the failure that test.failing asks for', async () => {
  const app = project({
    ...APP,
    'package.json': { jest: { preset: 'ts-mockable/jest' } },
    'a.test.ts': `${IMPORTS}
      const expectOne = () => void expectCall(Mailer, 'send', '')
      test.failing('unmet', expectOne)
      test.concurrent.failing('unmet and concurrent', async () => expectOne())
      test.failing('unmet and throws', () => { expectOne(); throw new Error() })
      test.failing('met', () => { expectOne(); signup() })
      describe('a hook', () => {
        afterEach(() => { throw new Error() })
        test.failing('throws', expectOne)
      })`,
  })
  await app.run('jest --json --outputFile report.json')
  const results = JSON.parse(app.read('report.json')).testResults[0].assertionResults
  expect(Object.fromEntries(results.map(({ title, status }) => [title, status]))).toEqual({
    unmet: 'passed',
    'unmet and concurrent': 'passed',
    'unmet and throws': 'passed',
    met: 'failed',
    throws: 'failed',
  })
})
