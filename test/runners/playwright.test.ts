// The specs in test/playwright, in Chromium, against one server.
import { once } from 'node:events'
import { readdirSync, readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import { inflateRawSync } from 'node:zlib'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { CHROMIUM, HAS_BROWSER } from '../support/chromium.ts'
import { readTree, ROOT } from '../support/project.ts'
import { builtProject } from '../support/remote.ts'

const { 'server.ts': SERVER, ...SPECS } = readTree(join(ROOT, 'test/playwright'))

const CONFIG = `const launchOptions = { executablePath: ${JSON.stringify(CHROMIUM)} }
  const proxy = { server: process.env.GATEWAY, username: 'ada', password: 'secret', bypass: '.invalid, localhost' }
  export default {
    timeout: 120_000,
    expect: { timeout: 60_000 },
    use: { baseURL: process.env.SERVER, launchOptions },
    projects: [
      { name: 'carrying', testMatch: ['esm/carrying*', 'esm/traced*'] },
      { name: 'commonjs', testMatch: 'cjs/carrying*', grep: /page.request|beforeAll|mergeTests/ },
      { name: 'gateway', testMatch: 'esm/gateway*', use: { proxy } },
      { name: 'gateway at launch', testMatch: 'esm/gateway*', use: { launchOptions: { ...launchOptions, proxy } } },
      { name: 'failing', testMatch: 'esm/failing*' },
      { name: 'isolation', testMatch: 'esm/isolation*', fullyParallel: true },
    ],
  }`

const bystander = createServer((request, response) => {
  const to = new URL(request.url, 'http://localhost').searchParams.get('to')
  if (to) response.writeHead(302, { location: to }).end()
  else response.writeHead(200, { 'access-control-allow-origin': '*' }).end(JSON.stringify(request.headers))
})

/** A user's proxy, which passes nothing on. */
const gateway = createServer((request, response) => {
  const { headers, url } = request.socket.opener ?? request
  const user = atob(headers['proxy-authorization']?.replace('Basic ', '') ?? '')
  response.end(`${user} asked for ${request.socket.opener ? `http://${url}${request.url}` : url}`)
}).on('connect', (request, socket) => {
  socket.write('HTTP/1.1 200 OK\r\n\r\n')
  gateway.emit('connection', Object.assign(socket, { opener: request }))
})

const listen = (server) =>
  once(server.listen(0, '127.0.0.1'), 'listening').then(() => `http://127.0.0.1:${server.address().port}`)

let app, server, env

/** Each test's outcome and last attempt, and all that the workers printed. */
async function run(...flags) {
  const { output } = await app.run(`playwright test --reporter json,dot ${flags.join(' ')}`, env)
  const specsOf = (suite) => [...(suite.specs ?? []), ...(suite.suites ?? []).flatMap(specsOf)]
  const tests = specsOf(JSON.parse(app.read('report.json'))).flatMap(({ title, tests }) =>
    tests.map(({ status, results }) => {
      const error = stripVTControlCharacters(
        results
          .at(-1)
          .errors.map(({ message }) => message)
          .join('\n'),
      )
      return { ...results.at(-1), title, status, error }
    }),
  )
  return { tests, output }
}

async function pass(count, ...flags) {
  const { tests, output } = await run(...flags)
  expect(tests.filter(({ status }) => status === 'expected' || status === 'flaky').length, output).toBe(count)
  expect(tests).toHaveLength(count)
  expect(output).not.toContain('ts-mockable:')
  return tests
}

/** The text of all the files in a zip archive, by its central directory. */
function unzip(path) {
  const zip = readFileSync(path)
  let text = ''
  for (let at = zip.readUInt32LE(zip.length - 6); zip.readUInt32LE(at) === 0x02014b50;) {
    const header = zip.readUInt32LE(at + 42)
    const data = zip.subarray(header + 30 + zip.readUInt16LE(header + 26) + zip.readUInt16LE(header + 28))
    text += zip.readUInt16LE(at + 10) === 8 ? inflateRawSync(data) : data.subarray(0, zip.readUInt32LE(at + 20))
    at += 46 + zip.readUInt16LE(at + 28) + zip.readUInt16LE(at + 30) + zip.readUInt16LE(at + 32)
  }
  return text
}

describe.runIf(HAS_BROWSER)('the Playwright fixture', () => {
  beforeAll(async () => {
    const specs = Object.entries(SPECS).flatMap(([name, text]) => ['esm', 'cjs'].map((dir) => [`${dir}/${name}`, text]))
    app = await builtProject({
      ...Object.fromEntries(specs),
      'cjs/package.json': { type: 'commonjs' },
      'src/server.ts': SERVER,
      'playwright.config.mjs': CONFIG,
    })
    server = app.start('exec node --import ts-mockable/agent out/server.js')
    const [first, second] = (await server.next(/Listening on .* \./)).match(/http:\S+/g)
    const closed = createServer()
    env = { SERVER: first, SECOND: second, BYSTANDER: await listen(bystander), GATEWAY: await listen(gateway) }
    Object.assign(env, { CLOSED: await listen(closed), PLAYWRIGHT_JSON_OUTPUT_NAME: 'report.json' })
    closed.close()
  })

  afterAll(async () => {
    for (const each of [bystander, gateway]) each.close().closeAllConnections()
    await server?.stop()
  })

  test('carries the scope to the listed origins only, and leaves no token in a trace', async () => {
    const tests = await pass(19, '--project carrying --workers 2')
    expect(tests.filter(({ status }) => status === 'flaky').map(({ title }) => title)).toEqual([
      'a retry starts with no mocks and no history',
    ])
    const trace = unzip(tests.find(({ title }) => title === 'is traced').attachments[0].path)
    expect(trace).toContain('session=ada')
    expect(trace).not.toContain(app.read('token.txt').split('.')[1])
  })

  test('works in a CommonJS project', () => pass(5, '--project commonjs'))

  test("passes other requests on to the user's proxy", () => pass(2, "--project 'gateway*' --workers 2"))

  test('gives 200 tests on 4 workers their own answers and histories, and lets no slow function hold one up', async () => {
    const tests = await pass(204, '--project isolation --workers 4')
    expect(new Set(tests.map(({ workerIndex }) => workerIndex)).size).toBe(4)
  })

  describe('tells a test that fails', () => {
    let errors
    beforeAll(async () => {
      const { tests } = await run('--project failing --fully-parallel --workers 2')
      errors = Object.fromEntries(tests.map(({ title, error }) => [title, error]))
    })

    test.each([
      ['the server is down, for a page', /http:\S+ could not be reached \(ECONNREFUSED\).*server is running/],
      ['the server is down, for request', /http:\S+ could not be reached \(ECONNREFUSED\).*server is running/],
      [
        'there is no baseURL',
        /token never arrived[^]*this test has no `baseURL`, so its requests went to [^ ,]+ without/,
      ],
      ['the origin is not listed', /token never arrived[^]*carried only to http\S+, but its requests went to http/],
      ['a second origin is not listed', /never used: requests went to http\S+ without this test's scope.*scopeOrigins/],
      ['our proxy is displaced', /`test.use\({ proxy }\)` or a fixture has displaced.*contextOptions/],
      ['the proxy is SOCKS', /Give Playwright's `proxy` option an HTTP proxy/],
      ['baseURL is HTTPS', /`baseURL` has "https.*serve the test build over HTTP/],
      ['an expected call is not made', /AssertionError.*fee/],
      ['beforeAll mocks', /mock\(\) was called outside any test. Under Playwright.*from `beforeAll`/],
      ['it times out in a call', /Test timeout of 1ms exceeded/],
    ])('when %s', (title, pattern) => expect(errors[title]).toMatch(pattern))

    test('and ends the scope of one that timed out, while the server goes on', async () => {
      const cookie = app.read('stale.txt')
      const folders = readdirSync(tmpdir()).filter((name) => name.startsWith(`ts-mockable-${/\d+/.exec(cookie)}-`))
      expect(folders).toEqual([])
      expect((await fetch(`${env.SERVER}/fee`, { headers: { cookie } })).status).toBe(403)
      expect(await (await fetch(`${env.SERVER}/fee`)).text()).toBe('real fee on 1')
    })
  })
})
