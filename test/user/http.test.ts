import { execFile } from 'node:child_process'
import { hasSubscribers } from 'node:diagnostics_channel'
import { once } from 'node:events'
import http from 'node:http'
import { connect } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { promisify } from 'node:util'
import axios from 'axios'
import express from 'express'
import Fastify from 'fastify'
import supertest from 'supertest'
import { mockable } from 'ts-mockable'
import { assertCalled, bind, enterScope, isolated, mock, scopeToken, waitForCall } from 'ts-mockable/test'
import { Client, interceptors, Pool, request as undiciRequest, RetryAgent } from 'undici'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import * as Users from './app/users.ts'

const who = () => mockable(Users).save()
const TEXT = 'x'.repeat(600_000)
const NAMES = Array.from({ length: 8 }, (_, index) => `test ${index}`)
const SLOW = { timeout: 60_000 }

const listening = async (server) => (await once(server.listen(0, '127.0.0.1'), 'listening'), server)
const urlOf = (server) => `http://127.0.0.1:${server.address().port}/`
const stop = (server) => (server.close(), server.closeAllConnections())

function send(url, options = {}, parts = []) {
  const request = http.request(url, options)
  void (async () => {
    for (const part of parts) {
      request.write(part)
      await sleep(3)
    }
    request.end()
  })()
  return once(request, 'response').then(async ([response]) => (await response.setEncoding('utf8').toArray()).join(''))
}

/** Each answers with who the mock said it was at each step, and with the size of the body. */
const SERVERS = {
  'node:http': () =>
    listening(
      http.createServer((request, response) => {
        const seen = [who()]
        let body = ''
        request.on('data', (chunk) => ((body += chunk), seen.push(who())))
        request.on('end', () => response.end(`${[...new Set([...seen, who()])]} ${JSON.parse(body).text.length}`))
      }),
    ),
  Express() {
    const app = express().use(express.json({ limit: '1mb' }))
    app.post('/', (request, response) => void response.send(`${who()} ${request.body.text.length}`))
    return listening(http.createServer(app))
  },
  async Fastify() {
    const app = Fastify()
    app.addHook('onRequest', async (request) => void (request.first = who()))
    app.post('/', async (request) => `${[...new Set([request.first, who()])]} ${request.body.text.length}`)
    await app.listen({ port: 0, host: '127.0.0.1' })
    return app.server
  },
}

const agent = new http.Agent({ keepAlive: true, maxSockets: 2 })
const POST = { method: 'POST', headers: { 'content-type': 'application/json' } }
const BODY = JSON.stringify({ text: TEXT })

const CLIENTS = {
  fetch: async (server) => (await fetch(urlOf(server), { ...POST, body: BODY })).text(),
  'node:http with two sockets': (server) => send(urlOf(server), { ...POST, agent }, BODY.match(/.{1,200000}/g)),
  axios: async (server) => (await axios.post(urlOf(server), { text: TEXT }, { httpAgent: agent, proxy: false })).data,
  supertest: async (server) => (await supertest(server).post('/').send({ text: TEXT })).text,
}

afterAll(() => agent.destroy())

describe.each(Object.entries(SERVERS))('a shared server on %s', (_, start) => {
  let server
  beforeAll(async () => void (server = await start()))
  afterAll(() => stop(server))

  describe.each(Object.entries(CLIENTS))('with %s', (_, post) => {
    test.concurrent.for(NAMES)('handles the requests of %s in its scope', SLOW, async (name) => {
      mock(Users, 'save', name)
      expect([await post(server), await post(server)]).toEqual([`${name} 600000`, `${name} 600000`])
      assertCalled(Users, 'save')
    })
  })
})

describe.concurrent('one server', SLOW, () => {
  let server, outside
  const one = new http.Agent({ keepAlive: true, maxSockets: 1 })
  beforeAll(async () => {
    server = await listening(
      http.createServer((request, response) => {
        if (request.url === '/finish') response.on('finish', () => mockable(Users).count())
        if (request.url !== '/token')
          return response.end(request.url === '/headers' ? request.rawHeaders.join() : who())
        enterScope(request.headers.token, () => {
          request.emit = bind(request.emit)
          request.on('end', () => response.end(who())).resume()
        })
      }),
    )
    outside = bind((options) => send(urlOf(server), options))
  })
  afterAll(() => (stop(server), one.destroy()))

  test("a request from outside any test gets no test's mocks, on a connection that one has used", async () => {
    mock(Users, 'save', 'mine')
    const options = { agent: one }
    expect([await send(urlOf(server), options), await outside(options), await send(urlOf(server), options)]).toEqual([
      'mine',
      'saved',
      'mine',
    ])
  })

  test('nor does one that is written by hand, or comes from another process, from a port that a test has used', async () => {
    mock(Users, 'save', 'mine')
    const [response] = await once(
      http.get(urlOf(server), {
        createConnection: () => connect(server.address().port, '127.0.0.1'),
        headers: { connection: 'keep-alive' },
      }),
      'response',
    )
    const { socket } = response
    const { localPort } = socket
    await Promise.all([once(socket, 'free'), response.toArray()])
    socket.write('GET / HTTP/1.1\r\nHost: a\r\n\r\n')
    expect(String(await once(socket, 'data'))).toMatch(/saved$/)
    await once(socket.resetAndDestroy(), 'close')

    const script = `require('http').get('${urlOf(server)}', { localPort: ${localPort} }, (response) => response.pipe(process.stdout))`
    expect((await promisify(execFile)(process.execPath, ['-e', script])).stdout).toBe('saved')
  })

  test('no header is added, and the server is left as it was', async () => {
    const { port } = server.address()
    expect(await send(`${urlOf(server)}headers`, { agent: false })).toBe(`Host,127.0.0.1:${port},Connection,close`)
    expect(Object.hasOwn(server, 'emit')).toBe(false)
  })

  test("a response's events are the test's too", async () => {
    await fetch(`${urlOf(server)}finish`)
    await waitForCall(Users, 'count', { timeout: 30_000 })
  })

  test('a token overrules the sender', async () => {
    mock(Users, 'save', 'outer')
    const token = scopeToken()
    const answer = await isolated(() => {
      mock(Users, 'save', 'sender')
      return send(`${urlOf(server)}token`, { method: 'POST', headers: { token } }, ['a', 'b'])
    })
    expect(answer).toBe('outer')
  })

  test('pipelined requests each keep their own, and one that waited in a full pool gets no stranger', async () => {
    await fetch(`${urlOf(server)}headers`)
    const Agent = globalThis[Symbol.for('undici.globalDispatcher.1')].constructor
    const ask = (dispatcher) =>
      Promise.all(
        NAMES.map((name) =>
          isolated(async () => (mock(Users, 'save', name), (await fetch(urlOf(server), { dispatcher })).text())),
        ),
      ).finally(() => dispatcher.destroy())
    expect(await ask(new Agent({ pipelining: 8 }))).toEqual(NAMES)
    for (const pool of [new Agent({ connections: 2 }), new Pool(urlOf(server), { connections: 2 })])
      expect((await ask(pool)).filter((name, index) => name !== NAMES[index] && name !== 'saved')).toEqual([])
  })

  test('a server that a test starts in a block keeps the mocks of that block', async () => {
    mock(Users, 'save', 'test')
    let own, end
    const block = isolated(() => {
      mock(Users, 'save', 'block')
      own = listening(http.createServer((_, response) => response.end(who())))
      return new Promise((resolve) => (end = resolve))
    })
    expect(await send(urlOf(await own), { agent: false })).toBe('block')
    stop(await own)
    end()
    await block
  })

  test('nothing is kept of a socket that has closed', async () => {
    const collected = async () => {
      const request = http.get(urlOf(server), { agent: false }, (response) => response.resume())
      const [socket] = await once(request, 'socket')
      await once(socket, 'close')
      return new WeakRef(socket)
    }
    const sockets = []
    for (let turn = 0; turn < 20; turn++) sockets.push(await collected())
    await sleep(10)
    globalThis.gc()
    // Node itself may hold the latest.
    expect(sockets.slice(0, -2).filter((socket) => socket.deref())).toEqual([])
  })
})

describe.concurrent('undici', SLOW, () => {
  let server
  const tried = new Set()
  beforeAll(async () => {
    server = await listening(
      http.createServer(({ url, socket }, response) => {
        const isFirst = !tried.has(url) && tried.add(url)
        if (url === '/moved') response.writeHead(302, { location: '/' }).end()
        else if (url === '/busy' && isFirst) response.writeHead(503).end()
        else if (url === '/broken' && isFirst) socket.resetAndDestroy()
        else response.end(who())
      }),
    )
  })
  afterAll(() => stop(server))

  const retrying = (client) => new RetryAgent(client, { minTimeout: 1 })
  test.for([
    ['/moved', (client) => client.compose(interceptors.redirect({ maxRedirections: 1 }))],
    ['/busy', retrying],
    ['/broken', retrying],
  ])("the second request for %s is its sender's, on a connection that another scope opened", async ([path, wrap]) => {
    const dispatcher = wrap(new Client(urlOf(server)))
    const ask = async (name, path) => {
      mock(Users, 'save', name)
      return (await undiciRequest(new URL(path, urlOf(server)), { dispatcher })).body.text()
    }
    const second = bind(() => isolated(() => ask('second', path)))
    expect(await isolated(async () => [await ask('first', '/'), await second()])).toEqual(['first', 'second'])
    await dispatcher.close()
  })

  test("a caller with the name of a pool's own function keeps its scope", async () => {
    mock(Users, 'save', 'mine')
    const client = new Client(urlOf(server))
    const onDrain = () => undiciRequest(urlOf(server), { dispatcher: client })
    expect(await (await onDrain()).body.text()).toBe('mine')
    await client.close()
  })
})

test('with no scope open, nothing listens, and no HTTP code is loaded for it', SLOW, async () => {
  expect(hasSubscribers('http.server.request.start')).toBe(true)
  const script = `const { isolated } = require('ts-mockable/test'); const { hasSubscribers } = require('diagnostics_channel')
    const during = isolated(() => hasSubscribers('net.client.socket'))
    console.log(during, hasSubscribers('net.client.socket'), process.moduleLoadList.filter((name) => /undici|NativeModule _?http/.test(name)))`
  expect((await promisify(execFile)(process.execPath, ['-e', script])).stdout).toBe('true false []\n')
})
