// With `packages: true`, the runner and the test tools go on working inside a test that has a world of its own.
import { expect, test } from 'vitest'
import { project } from '../support/project.ts'
import { RUNNERS } from '../support/runners.ts'

const [VITEST, JEST, NODE] = RUNNERS

const APP = {
  'app.ts': `export const now = () => Date.now()
    export function later(work) {
      setTimeout(work, 60_000)
    }`,
  'late.ts': `export const late = () => 'late'`,
}

const HEAD = `import assert from 'node:assert'
  import childProcess from 'node:child_process'
  import fs from 'node:fs'
  import { memfs } from 'memfs'
  import { clock, fake, mock } from 'ts-mockable/test'
  import * as App from './app.js'
  function world() {
    fake(fs, memfs().fs, { loose: true, strict: true })
    fake(childProcess, {}, { strict: true })
    const time = clock({ now: 0 })
    assert.strictEqual(App.now(), 0)
    return time
  }`

const COMMON = `
  api.test('logs', () => { world(); console.log('printed', { in: 'a world' }) })
  api.test('loads', async () => { world(); assert.strictEqual((await import('./late.js')).late(), 'late') })
  api.test('fails', () => { world(); assert.ok(App.now() === 'never') })`

const SNAPSHOTS = `api.test('snapshots', async () => {
    world()
    api.expect({ kind: 'file' }).toMatchSnapshot()
    api.expect('in' + 'line').toMatchInlineSnapshot()
    await api.expect('raw').toMatchFileSnapshot?.('raw.txt')
  })
  api.test('hangs', () => new Promise((resolve) => (world(), App.later(resolve))), 50)`

test.each(
  [
    [VITEST, '--coverage --coverage.reportOnFailure --update'],
    [VITEST, '--coverage --coverage.reportOnFailure --update --pool vmThreads'],
    [JEST, '--coverage --ci=false --no-cache'],
    [JEST, '--coverage --coverageProvider v8 --ci=false --no-cache'],
  ].map(([runner, flags]) => ({ runner, flags, name: runner.name })),
)(
  "$name's timeouts, console, snapshots and coverage work under a clock and strict fakes: $flags",
  async ({ runner, flags }) => {
    const { command, ...config } = runner.text({ packages: true })
    const app = project({ ...APP, ...config, 'a.test.ts': [runner.api, HEAD, COMMON, SNAPSHOTS].join('\n') })
    const { output } = await app.run(`${command} ${flags}`)
    expect(output).toMatch(/Tests:? +2 failed(,| \|) 3 passed/)
    expect(output).toMatch(/timed out in 50ms|timeout of 50 ms/)
    expect(output).toContain("printed { in: 'a world' }")
    expect(output).toMatch(/\|.*App.now\(\) === 'never'/)
    expect(output).toMatch(/app\.ts +\| +100 \|[^]*late\.ts +\| +100 \|/)
    expect(output).not.toContain('ts-mockable:')
    expect(app.read('__snapshots__/a.test.ts.snap')).toContain('"kind": "file"')
    expect(app.read('a.test.ts')).toContain('toMatchInlineSnapshot(`"inline"`)')
    if (runner === VITEST) expect(app.read('raw.txt')).toBe('raw')
  },
)

test("node:test's timeouts and console work under a clock and strict fakes", async () => {
  const { command, ...config } = NODE.text({ packages: true })
  const hangs = `api.test('hangs', { timeout: 50 }, (t) => {
    const alive = setInterval(() => {}, 1000)
    t.after(() => clearInterval(alive))
    return new Promise((resolve) => (world(), App.later(resolve)))
  })`
  const { output } = await project({ ...APP, ...config, 'a.test.ts': [NODE.api, HEAD, COMMON, hangs].join('\n') }).run(
    command,
  )
  expect(output).toMatch(/# pass 2\n# fail 1\n# cancelled 1/)
  expect(output).toContain('timed out after 50ms')
  expect(output).toContain("printed { in: 'a world' }")
  expect(output).not.toContain('ts-mockable:')
})

const WAITING = `import { screen, waitFor } from '@testing-library/dom'
  import { createElement, useEffect, useState } from 'react'
  import { createRoot } from 'react-dom/client'
  api.together('in real time', (test) => {
    for (const hasWorld of [true, false]) {
      test('waitFor polls, and gives up ' + hasWorld, async () => {
        if (hasWorld) world()
        let looks = 0
        await waitFor(() => assert.ok(++looks > 2), { interval: 5 })
        await assert.rejects(waitFor(() => assert.fail('never'), { timeout: 20 }), /never/)
      })
    }
  })
  api.test("React renders, and a component's timer follows the clock", async () => {
    const time = world()
    function Toast() {
      const [text, setText] = useState('new')
      useEffect(() => (App.later(() => setText('gone')), setText('shown')), [])
      return text
    }
    createRoot(document.body.appendChild(document.createElement('div'))).render(createElement(Toast))
    await screen.findByText('shown')
    await time.advance(60_000)
    await screen.findByText('gone')
  })`

const MSW = `import { delay, http, HttpResponse } from 'msw'
  import { setupServer } from 'msw/node'
  import { createServer } from 'node:http'
  import got from 'got'
  import ky from 'ky'
  const real = createServer((_, response) => response.end('real'))
  const server = setupServer(http.get(/slow$/, async () => (await delay(20), HttpResponse.text('slow'))))
  api.beforeAll(() => new Promise((resolve) => (server.listen(), real.listen(0, '127.0.0.1', resolve))))
  api.afterAll(() => void (server.close(), real.close()))
  const url = () => 'http://127.0.0.1:' + real.address().port + '/slow'
  api.together('MSW', (test) => {
    test('delays under a clock', async () => {
      world()
      assert.deepEqual([await ky(url()).text(), await got(url()).text()], ['slow', 'slow'])
    })
    test('gives way to a mock', async () => {
      mock(globalThis, 'fetch', async () => new Response('mocked'))
      assert.equal(await ky(url()).text(), 'mocked')
    })
    test('answers with no mock', async () => assert.equal(await ky(url()).text(), 'slow'))
  })`

test.each([
  { name: 'Vitest', runner: VITEST, flags: '--no-file-parallelism' },
  { name: 'Jest', runner: JEST, flags: '--env jsdom' },
])('Testing Library and MSW wait in real time under $name', async ({ runner, flags }) => {
  const { command, ...config } = runner.text({ packages: true })
  const file = (body, dom = '') => [dom && `// @vitest-${'environment'} ${dom}`, runner.api, HEAD, body].join('\n')
  const others = runner === VITEST && { 'b.test.ts': file(WAITING, 'happy-dom'), 'c.test.ts': file(MSW) }
  const app = project({ ...APP, ...config, 'a.test.ts': file(WAITING, 'jsdom'), ...others })
  const output = await app.ok(`${command} ${flags}`)
  expect(runner.passed.exec(output)?.[1]).toBe(others ? '9' : '3')
  expect(output).not.toContain('ts-mockable:')
})
