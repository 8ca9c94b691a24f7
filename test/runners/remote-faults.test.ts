// What goes wrong between a test and another process. Each case is a test file, run by Vitest against a real server.
import { mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest'
import { builtProject, serve } from '../support/remote.ts'
import { RUNNERS } from '../support/runners.ts'

const { command: _command, ...CONFIG } = RUNNERS[0].text({})

const PRELUDE = `import { execFileSync, spawn, spawnSync } from 'node:child_process'
  import { once } from 'node:events'
  import fs from 'node:fs'
  import http from 'node:http'
  import net from 'node:net'
  import { expect, test } from 'vitest'
  import { _, assertCalled, configure, isolated, mock, resolves, scopeEnv, scopeHeaders, stub } from 'ts-mockable/test'
  import { ask, askWithNoToken, CLI, Payments, post, SERVER, unpack } from './client.js'
  const never = () => new Promise(() => {})
  const folder = () => process.env.TMPDIR + '/' + fs.readdirSync(process.env.TMPDIR).find((name) => name.startsWith('ts-mockable-'))
`

let app
beforeAll(async () => void (app = await builtProject(CONFIG)))

async function scene(flags, project = app) {
  const home = mkdtempSync(join(tmpdir(), 'f'))
  onTestFinished(() => rmSync(home, { recursive: true }))
  const server = await serve(project, flags, { TMPDIR: home })
  async function run(body, more = '') {
    project.write({ 'a.test.ts': PRELUDE + body })
    const result = await project.run(`vitest run --testTimeout 60000 ${more}`, server.env)
    expect(result.output).not.toMatch(/tsm\.\d+\./)
    return result
  }
  const leavesNothing = () =>
    vi.waitFor(() => expect(readdirSync(home).filter((name) => name.startsWith('ts-mockable'))).toEqual([]), 10_000)
  return {
    server,
    run,
    leavesNothing,
    async passes(body) {
      const { status, output } = await run(body)
      expect(status, output).toBe(0)
    },
    /** No real function has run in a mock's place, the server still mocks, and nothing is left behind. */
    async isSound() {
      await leavesNothing()
      const { status, output } = await run(`test('next', async () => {
        mock(Payments, 'fee', (cents) => cents + 1)
        expect([await ask('fee', 1), await ask('ran')]).toEqual([2, []])
      })`)
      expect(status, output).toBe(0)
    },
  }
}

test('the server is killed in mid-call', async () => {
  const { run, leavesNothing } = await scene()
  const { output } = await run(`test('kills', async () => {
    const pid = await ask('pid')
    mock(Payments, 'charge', () => (process.kill(pid, 'SIGKILL'), never()))
    await ask('charge', 1)
  })`)
  expect(output).toContain('fetch failed')
  expect(output).toMatch(
    /a call of charge at src\/shop.ts:\d+, in process \d+, was waiting for test "kills". That process has died/,
  )
  await leavesNothing()
})

test.each(['charge', 'fee'])("the test's worker is killed in a call of %s", async (name) => {
  const { server, run, isSound } = await scene()
  // A server with no handler for the error must live on too.
  await run(`test('dies', async () => {
    mock(Payments, '${name}', () => process.kill(process.pid, 'SIGKILL'))
    await fetch(SERVER + '/unguarded/${name}', { headers: scopeHeaders() })
  })`)
  await server.next(/the process of test "dies" has died, so this call got no answer from its mock/)
  await isSound()
})

test("the test's worker is killed between calls, or before any", async () => {
  const { run, isSound, passes, leavesNothing } = await scene()
  const dies = (first) =>
    run(`test('dies', async () => { mock(Payments, 'fee', () => 1); ${first}; process.kill(process.pid, 'SIGKILL') })`)
  await dies(`await ask('fee')`)
  await isSound()
  // No agent knows of this one, so the next test to hand out a token clears it away.
  await dies('scopeHeaders()')
  await passes(`test('next', () => void scopeHeaders())`)
  await leavesNothing()
})

test('a test times out, or ends, with work still going', async () => {
  const { server, run, isSound } = await scene()
  const { output } = await run(`
    test('warms the server up', () => (mock(Payments, 'fee', () => 1), ask('fee')))
    test('hangs', { timeout: 3000 }, async () => {
      mock(Payments, 'charge', never)
      await fetch(SERVER + '/unguarded/charge', { headers: scopeHeaders() })
    })
    test('leaves', async () => {
      mock(Payments, 'charge', resolves())
      await ask('hold')
    })`)
  expect(output).toMatch(/Test timed out/)
  expect(output).toContain('1 failed | 2 passed')
  expect(output).toMatch(/a possible cause: a call of charge .* was waiting for test "hangs".*never settled/)
  await server.next(/test "hangs" has ended, so this call got no answer from its mock/)
  await fetch(`${server.env.SERVER}/unguarded/release`)
  await server.next(/charge was reached from test "leaves", which had it mocked and has finished/)
  await isSound()
})

test('a test that stops in mid-call is given up on, and the others are served meanwhile', async () => {
  const { run, isSound } = await scene()
  const { output } = await run(`test('freezes', async () => {
    configure({ remoteTimeout: 1000 })
    mock(Payments, 'charge', () => {
      const other = spawnSync(process.execPath, ['-e', 'fetch(process.env.SERVER + "/headers").then((r) => console.log(r.status))'])
      console.log('meanwhile: ' + other.stdout)
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3000)
    })
    expect(await ask('swallow', 1)).toBe('swallowed')
  })`)
  expect(output).toContain('meanwhile: 200')
  expect(output).toContain('test "freezes" gave no sign of life for 1000 ms')
  expect(output).toContain('1 failed')
  await isSound()
})

test('execFileSync with a function as the answer', async () => {
  const { run, leavesNothing } = await scene()
  const { output } = await run(`for (const name of ['fee', 'charge']) test(name, () => {
    if (name === 'charge') configure({ remoteTimeout: 500 })
    mock(Payments, name, () => console.log('the function ran'))
    console.log('the child got ' + JSON.parse(execFileSync(process.execPath, [CLI, name], { env: scopeEnv() })).error.message)
  })`)
  expect(output).toMatch(
    /the child got .*test "fee" gave no sign of life for 5000 ms.*execFileSync or spawnSync blocks it/,
  )
  expect(output).toMatch(/the child got .*test "charge" gave no sign of life for 500 ms/)
  expect(output).toContain('2 failed')
  expect(output).not.toMatch(/^the function ran/m)
  await leavesNothing()
})

test('a value cannot be cloned, in a server with no handler for errors', async () => {
  const { run, isSound } = await scene()
  const { output } = await run(`test('leaks', async () => {
    mock(Payments, 'charge', () => ({ receipt: { print() {} } }))
    const response = await fetch(SERVER + '/unguarded/charge', { headers: scopeHeaders() })
    console.log(response.status, await response.text())
  })`)
  expect(output).toContain('500 ts-mockable: answer.receipt.print is a function, which cannot cross')
  expect(output).toMatch(/the mock of charge in test "leaks" failed at src\/shop.ts:\d+: answer.receipt.print/)
  expect(output).toContain('1 failed')
  await isSound()
})

test('a message is malformed or too large', async () => {
  const { passes, isSound } = await scene()
  await passes(`
    const BAD = { 'not JSON': '{oops\\n', 'no known kind': '{"kind":"eval"}\\n', malformed: 'null\\n', 'over the limit of 32 MiB': 'x'.repeat(2 ** 25 + 1) }
    for (const [why, text] of Object.entries(BAD)) {
      const fails = (block) => expect(isolated(async () => {
        mock(Payments, 'fee', () => 'mocked')
        expect(await ask('fee')).toBe('mocked')
        await block()
      })).rejects.toThrow(why)
      test('to the test: ' + why, () => fails(async () => {
        const socket = net.connect(folder() + '/s').on('error', () => {}).resume()
        socket.write(text)
        await new Promise((resolve) => socket.on('close', resolve))
        expect(await ask('fee')).toBe('mocked')
      }))
      test('in the reports: ' + why, () => fails(() => fs.appendFileSync(folder() + '/reports', text)))
      test('in the orders: ' + why, () => fails(async () => {
        fs.appendFileSync(folder() + '/orders', text)
        expect((await post('fee', [], scopeHeaders())).status).toBe(403)
      }))
      test('to the server: ' + why, () => expect(isolated(async () => {
        mock(Payments, 'fee', () => 'mocked')
        scopeHeaders()
        fs.rmSync(folder() + '/s')
        const impostor = net.createServer((socket) => socket.on('error', () => {}).resume().write(text)).listen(folder() + '/s')
        await expect(ask('fee')).rejects.toThrow(why)
        impostor.close()
      })).rejects.toThrow(why))
    }`)
  await isSound()
})

test('a token is forged or stale, or leads outside the private folder', async () => {
  const { passes, isSound } = await scene()
  await passes(`
    async function isRefused(cookie) {
      const response = await post('fee', [], { cookie })
      expect([response.status, await response.text()]).toEqual([403, expect.stringContaining('a token that no running test owns')])
    }
    test('forged', async () => {
      const { cookie } = scopeHeaders()
      expect(cookie).toMatch(/\\.[\\da-f]{32}$/)
      await isRefused(cookie.slice(0, -1) + (cookie.endsWith('0') ? '1' : '0'))
      for (const token of ['', 'x', folder() + '/s', '../' + cookie.split('=')[1]]) await isRefused('a=1; ts-mockable=' + token)
      expect(fs.readdirSync(process.env.TMPDIR).join()).not.toContain(cookie.slice(-32))
      expect(fs.statSync(folder()).mode & 0o777).toBe(0o700)
    })
    test('stale, whether or not the server has seen it', async () => {
      await isRefused(isolated(scopeHeaders).cookie)
      await isRefused(await isolated(async () => (await ask('pid'), scopeHeaders().cookie)))
      const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, 'fee'], { env: isolated(scopeEnv), encoding: 'utf8' })
      expect([status, stdout, stderr]).toEqual([1, '', expect.stringContaining('so the program was not started')])
      const [response] = await once(http.get(SERVER, { headers: { ...isolated(scopeHeaders), connection: 'upgrade', upgrade: 'websocket' } }), 'response')
      expect(response.resume().statusCode).toBe(403)
    })
    test('its folder is open to others, or is a link', async () => {
      const { cookie } = scopeHeaders()
      const path = folder()
      fs.chmodSync(path, 0o755)
      await isRefused(cookie)
      fs.chmodSync(path, 0o700)
      fs.renameSync(path, process.env.TMPDIR + '/moved')
      fs.symlinkSync(process.env.TMPDIR + '/moved', path)
      await isRefused(cookie)
    })
    test('its socket is a link to one outside', async () => {
      let connections = 0
      const outside = net.createServer(() => connections++).listen(process.env.TMPDIR + '/outside')
      await expect(isolated(async () => {
        mock(Payments, 'fee', () => 'mocked')
        scopeHeaders()
        fs.rmSync(folder() + '/s')
        fs.symlinkSync(process.env.TMPDIR + '/outside', folder() + '/s')
        await expect(ask('fee')).rejects.toThrow("not in the test's private folder")
      })).rejects.toThrow("not in the test's private folder")
      outside.close()
      expect(connections).toBe(0)
    })`)
  await isSound()
})

test('a token reaches neither the program, nor another origin through a redirect, nor a message', async () => {
  const { passes } = await scene()
  await passes(`import axios from 'axios'
    import got from 'got'
    test('the program', async () => {
      const [headers, raw] = await (await fetch(SERVER + '/headers', { headers: scopeHeaders({ Cookie: 'a=1; b=2', 'x-id': '7' }) })).json()
      expect(headers).toMatchObject({ cookie: 'a=1; b=2', 'x-id': '7' })
      expect([...raw, ...(await (await fetch(SERVER + '/headers', { headers: scopeHeaders() })).json()).flat()].join()).not.toContain('tsm.')
    })
    test('a redirect', async () => {
      const seen = []
      const other = http.createServer((request, response) => (seen.push(request.rawHeaders), response.end())).listen(0, '127.0.0.1')
      await once(other, 'listening')
      const url = SERVER + '/redirect?to=http://127.0.0.1:' + other.address().port
      for (const get of [fetch, axios.get, got]) await get(url, { headers: scopeHeaders() })
      other.close().closeAllConnections()
      expect(seen).toHaveLength(3)
      expect(seen.join()).not.toContain('tsm.')
      mock(Payments, 'charge', resolves('mocked'))
      expect(await (await fetch(SERVER + '/redirect?to=/unguarded/charge', { headers: scopeHeaders() })).text()).toBe('mocked')
    })
    test('a message', () => {
      const client = stub({ get() {} })
      client.get(scopeHeaders().cookie, scopeEnv())
      expect(() => assertCalled(client, 'get', { args: ['other', {}] })).toThrow(/^(?![^]*tsm\\.)[^]*ts-mockable=\\[token]/)
    })`)
})

test('a server passes the scope on to a listed origin, and the test is told of work that went elsewhere', async () => {
  const { passes, server } = await scene()
  const second = await serve(app, undefined, server.env)
  await passes(`import { remote } from 'ts-mockable/test'
    const SECOND = '${second.env.SERVER}'
    const told = (text, ...action) => expect(isolated(async () => {
      configure({ warnings: 'fail' })
      mock(remote('src/rates.ts'), 'rate', 'mocked')
      expect(await ask(...action)).toContain('real rate')
    })).rejects.toThrow(text)
    for (const by of ['byFetch', 'byHttp']) {
      test(by + ', listed', async () => {
        configure({ scopeOrigins: [SECOND + '/'] })
        mock(Payments, 'fee', () => 'mocked')
        expect(await ask(by, SECOND + '/unguarded/fee')).toBe('mocked')
        expect(JSON.parse(await ask(by, SECOND + '/headers'))[0].cookie).toBe('own=1')
        assertCalled(Payments, 'fee', { times: 1 })
      })
      test(by + ', not listed', () => told('sent a request to ' + SECOND + ' without it', by, SECOND + '/unguarded/convert'))
    }
    test('a redirect from a listed origin', async () => {
      configure({ scopeOrigins: [SECOND] })
      const other = http.createServer((request, response) => response.end(request.rawHeaders.join())).listen(0, '127.0.0.1')
      await once(other, 'listening')
      expect(await ask('byFetch', SECOND + '/redirect?to=http://127.0.0.1:' + other.address().port)).toMatch(/^host,(?!.*tsm)/)
      other.close().closeAllConnections()
      expect(() => configure({ scopeOrigins: ['localhost:4000'] })).toThrow('it must be a list such as')
    })
    test('a child', () => told('started a Node process in no scope', 'byChild', CLI))
    test('a worker', () => told('started a worker thread in no scope', 'byWorker', CLI))`)
})

test('a test that fails is reminded of a call at load', async () => {
  const { output } = await (
    await scene()
  ).run(`import { remote } from 'ts-mockable/test'
    test('wants the mock', async () => {
      await askWithNoToken('rateAtLoad')
      mock(remote('src/rates.ts'), 'rate', 'mocked')
      expect(await ask('rateAtLoad')).toBe('mocked')
    })`)
  expect(output).toMatch(/a possible cause: .* the real one was called at src\/eager.ts:4 before the test began/)
})

const MOCKS_FEE = `test('pays', async () => {
  mock(Payments, 'fee', 'mocked')
  console.log('it got ' + await ask('fee', 1))
})`

test('a server with no agent is told of', async () => {
  const { output } = await (await scene('')).run(MOCKS_FEE)
  expect(output).toMatch(/test "pays" mocked fee, but its token never arrived at an agent.*--import ts-mockable\/agent/)
  expect(output).toContain('1 failed')
})

test('the agent in a production build mocks nothing and says so, and `verify` fails on output that holds it', async () => {
  const production = await builtProject(CONFIG, { enable: false })
  const { run, server } = await scene(undefined, production)
  const { output } = await run(`${MOCKS_FEE}
    test('in a child', () => {
      mock(process.env, 'TIER', 'gold')
      console.log('the child got ' + execFileSync(process.execPath, [CLI, 'sdkWorld'], { env: scopeEnv() }))
    })`)
  expect(output).toContain('it got real fee on 1')
  expect(output).toContain('the child got {"value":[null,')
  expect(output.match(/the other process has loaded no code from a test build/g)).toHaveLength(2)
  expect(output).toContain('2 failed')
  await server.next(/the agent mocks nothing, since this process has loaded no code from a test build/)

  await production.ok('ts-mockable verify out')
  production.write({ 'out/start.js': `import 'ts-mockable/agent'` })
  await production.ok('esbuild out/start.js --bundle --minify --platform=node --format=esm --outdir=bundled')
  for (const folder of ['out', 'bundled']) {
    const { status, output } = await production.run(`ts-mockable verify ${folder}`)
    expect([status, output]).toEqual([1, expect.stringContaining(`${folder}/start.js`)])
  }
})

test('source that `register` compiles, in a child of a test with no runner', async () => {
  app.write({
    'tsconfig.json': {
      ...CONFIG['tsconfig.json'],
      compilerOptions: {
        ...CONFIG['tsconfig.json'].compilerOptions,
        plugins: [{ transform: 'ts-mockable/transformer', check: false }],
      },
    },
    'plain.mjs': `import { execFileSync } from 'node:child_process'
      import { assertCalled, isolated, mock, remote, scopeEnv } from 'ts-mockable/test'
      isolated(() => {
        mock(remote('src/payments.ts'), 'fee', 'mocked')
        execFileSync('node', ['--import', 'ts-mockable/register', 'src/cli.ts', 'fee', '3'], { env: { ...process.env, ...scopeEnv() }, stdio: 'inherit' })
        assertCalled(remote('src/payments.ts'), 'fee', { args: ['3'], times: 1 })
      })`,
  })
  expect(await app.ok('node plain.mjs')).toBe('{"value":"mocked"}')
})
