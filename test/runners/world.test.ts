import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { project, readTree, ROOT } from '../support/project.ts'
import { RUNNERS } from '../support/runners.ts'

const SUITE = readTree(join(ROOT, 'test/world'))

describe.each(RUNNERS)('under $name', (runner) => {
  test('200 concurrent tests each see only their own clock, environment, files and requests', async () => {
    const { command, ...files } = runner.text({ auto: ['app/**'], packages: false })
    const entry = `import { worldTests } from './suite.js'\n${runner.api}\nworldTests(api)`
    const patient = runner.name === 'node:test' ? command : `${command} --testTimeout 200000`
    const output = await project({ ...SUITE, ...files, 'a.test.ts': entry }).ok(patient)
    expect(runner.passed.exec(output)?.[1]).toBe('200')
    expect(output).not.toContain('ts-mockable:')
  })
})

test('so do they with `packages`, where the servers and the clients have that clock and those files too', async () => {
  const [runner] = RUNNERS
  const { command, ...files } = runner.text({ auto: ['app/**'], packages: true })
  // Only a test file keeps real time.
  const { 'suite.ts': suite, ...app } = SUITE
  const output = await project({
    ...app,
    ...files,
    'a.test.ts': `${runner.api}\n${suite}\nworldTests(api)`,
    'failing.ts': `import express from 'express'
      export const site = express().set('env', 'test').get('/', () => Promise.reject(new Error('broken')))
      export const soon = (work) => setImmediate(work)`,
    'b.test.ts': `import request from 'supertest'; import { clock } from 'ts-mockable/test'; import { expect, test } from 'vitest'
      import { site, soon } from './failing.js'
      test.concurrent.for([true, false])("Express answers a failed request, while the source's immediate waits", async (hasClock) => {
        let hasRun = false
        if (hasClock) clock()
        soon(() => (hasRun = true))
        expect([(await request(site).get('/')).status, hasRun]).toEqual([500, !hasClock])
      })`,
  }).ok(`${command} --testTimeout 200000`)
  expect(runner.passed.exec(output)?.[1]).toBe('202')
  expect(output).not.toContain('ts-mockable:')
})

test('what a request does not carry is told: HTTP/2, a Unix socket, and messages after an upgrade', async () => {
  const { command, ...files } = RUNNERS[0].text({ auto: ['app.ts'] })
  const app = project({
    ...files,
    'dep.ts': `export const f = () => 'real'`,
    'app.ts': `import http from 'node:http'; import http2 from 'node:http2'; import { f } from './dep.js'
      export const second = http2.createServer((_, response) => response.end(f()))
      export const local = http.createServer((_, response) => response.end(f()))
      export const upgrading = http.createServer().on('upgrade', (_, socket) => {
        socket.write('HTTP/1.1 101 OK\\r\\nConnection: upgrade\\r\\nUpgrade: echo\\r\\n\\r\\n')
        socket.on('data', () => socket.end(f()))
      })`,
    'a.test.ts': `import { once } from 'node:events'; import http from 'node:http'; import http2 from 'node:http2'
      import { mock } from 'ts-mockable/test'; import { beforeAll, beforeEach, test } from 'vitest'
      import * as Dep from './dep.js'; import { local, second, upgrading } from './app.js'
      const url = (server) => 'http://127.0.0.1:' + server.address().port
      beforeAll(() => Promise.all([second.listen(0, '127.0.0.1'), upgrading.listen(0, '127.0.0.1'), local.listen('a.sock')].map((server) => once(server, 'listening'))))
      beforeEach(() => void mock(Dep, 'f', 'mocked'))
      test.concurrent('HTTP/2', () => once(http2.connect(url(second)).request().end(), 'data'))
      test.concurrent('Unix', () => once(http.get({ socketPath: 'a.sock' }), 'response'))
      test.concurrent('upgrade', async () => {
        const [, socket] = await once(http.get(url(upgrading), { headers: { connection: 'upgrade', upgrade: 'echo' } }), 'upgrade')
        await once(socket.end('hello'), 'data')
      })`,
  })
  const { output } = await app.run(command)
  for (const title of ['HTTP/2', 'Unix', 'upgrade'])
    expect(output).toMatch(new RegExp(`test "${title}" mocked f, but the real one ran at app.ts:\\d.*scopeToken`))
  expect(output).toMatch(/Tests +3 failed/)
})
