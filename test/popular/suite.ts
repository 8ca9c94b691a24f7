// Run as a test file, with `packages: true`. All its tests run at once, so each has neighbours.
import assert from 'node:assert'
import childProcess from 'node:child_process'
import crypto from 'node:crypto'
import { once } from 'node:events'
import fs from 'node:fs'
import http from 'node:http'
import net from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { Redis } from 'ioredis'
import { memfs } from 'memfs'
import { assertCalled, clock, configure, fake, history, mock, refuteCalled, resolves, spy } from 'ts-mockable/test'
import * as App from './app/uses.js'

configure({ warnings: 'fail' })

const same = (actual, expected) => assert.strictEqual(JSON.stringify(actual), JSON.stringify(expected))
const folder = fs.mkdtempSync(join(tmpdir(), 'popular-'))
const server = http.createServer((request, response) => response.end(request.url))
const url = (path) => `http://127.0.0.1:${server.address().port}${path}`
const listening = (each) => once(each.listen(0, '127.0.0.1'), 'listening')

function fakeDisk(files = {}) {
  const { fs: memory } = memfs({ [folder]: null, ...files })
  fake(fs, memory, { loose: true, strict: true })
  return memory
}

export function popularTests({ beforeAll, afterAll, together }) {
  beforeAll(() => listening(server))
  afterAll(() => void (server.close().closeAllConnections(), fs.rmSync(folder, { recursive: true })))

  together('popular packages', (test) => {
    /** Once with the mock, and once without. */
    const both = (title, body) =>
      [true, false].forEach((isMocked) => test(`${title} (${isMocked})`, () => body(isMocked)))

    both("ky's fetch is answered and recorded", async (isMocked) => {
      if (isMocked) mock(globalThis, 'fetch', async () => new Response('mocked'))
      await sleep(5)
      refuteCalled(globalThis, 'fetch')
      same(await App.post(url('/real')), isMocked ? 'mocked' : '/real')
      assert.throws(() => refuteCalled(globalThis, 'fetch'), /node_modules\/ky\//)
    })

    for (const [name, get] of Object.entries(App.getters)) {
      both(`${name} and http.request`, async (isMocked) => {
        if (isMocked) mock(http, 'request', () => http.request(url('/mocked')))
        await sleep(5)
        same(await get(url('/real')), isMocked ? '/mocked' : '/real')
        if (isMocked) assertCalled(http, 'request', { times: 1 })
      })
    }

    for (const [name, start] of Object.entries(App.starters)) {
      for (const leftOut of ['strict', 'blank', undefined]) {
        test(`${name} starts a process unless it is faked (${leftOut})`, async () => {
          const path = join(folder, `${name}-${leftOut}`)
          configure({ warnings: 'ignore' })
          if (leftOut) fake(childProcess, {}, { [leftOut]: true })
          const outcome = await (async () => start(path))().then(() => 'ran', String)
          same([/strict/.test(outcome), fs.existsSync(path)], [leftOut === 'strict', !leftOut])
        })
      }
    }

    for (const [name, remove] of Object.entries(App.removers)) {
      both(`rimraf: ${name}`, async (isMocked) => {
        const home = join(folder, `${name}-${isMocked}`)
        fs.mkdirSync(join(home, 'inner'), { recursive: true })
        const memory = isMocked && fakeDisk({ [join(home, 'inner/a.txt')]: '' })
        await remove(home)
        same([memory && memory.existsSync(home), fs.existsSync(join(home, 'inner'))], [false, isMocked])
      })
    }

    for (const [name, log] of Object.entries(App.loggers)) {
      both(`${name} logs to a file`, async (isMocked) => {
        const path = join(folder, `${name}-${isMocked}.log`)
        const disk = isMocked ? fakeDisk() : fs
        await log(path)
        same([/sold/.test(disk.readFileSync(path, 'utf8')), fs.existsSync(path)], [true, !isMocked])
      })

      test(`${name} logs the time of a clock`, async () => {
        const path = join(folder, `${name}-time.log`)
        const time = clock({ now: '2001-02-03' })
        let isDone = false
        void Promise.resolve(log(path)).then(() => (isDone = true))
        while (!isDone) await time.advance(await sleep(5, 1))
        assert.match(fs.readFileSync(path, 'utf8'), /"2001-02-03T/)
      })
    }

    for (const text of ['one', 'two']) {
      test(`debug writes "${text}" to process.stderr`, async () => {
        clock({ now: '2001-02-03' })
        mock(process.stderr, 'write', true)
        await sleep(5)
        App.debugLine(text)
        same(
          history(process.stderr, 'write').map(({ args }) => args[0]),
          [`2001-02-03T00:00:00.000Z shop ${text}\n`],
        )
      })

      test(`ioredis gets "${text}" from a mock of the method that all commands go through`, async () => {
        mock(Redis.prototype, 'sendCommand', resolves(text))
        await sleep(5)
        const client = App.connect(server.address().port)
        same([await client.get('tea'), client.status], [text, 'wait'])
      })
    }

    both('ioredis waits a minute to connect again', async (isMocked) => {
      const rude = net.createServer((socket) => socket.destroy())
      await listening(rude)
      const time = isMocked && clock()
      const client = App.connect(rude.address().port)
      client.connect().catch(() => {})
      await new Promise((resolve) => client.once('reconnecting', resolve))
      spy(client, 'connect')
      await (time ? time.advance(60_000) : sleep(5))
      assertCalled(client, 'connect', { times: isMocked ? 1 : 0 })
      client.disconnect()
      rude.close()
    })

    for (const minutes of [1, 3]) {
      test(`p-retry, p-queue and lru-cache after ${minutes} minutes`, async () => {
        const time = clock()
        let [attempts, jobs] = [0, 0]
        App.persist(() => (attempts++, Promise.reject(new Error('busy')))).catch(() => {})
        const [queue, cache] = [App.throttled(), App.cache().set('tea', 'green')]
        for (let count = 0; count < 9; count++) void queue.add(() => jobs++)
        await time.advance(minutes * 60_000)
        same([attempts, jobs, cache.has('tea')], minutes === 1 ? [2, 2, true] : [3, 4, false])
      })
    }

    both('ids', async (isMocked) => {
      if (isMocked) mock(Math, 'random', 0)
      if (isMocked) mock(crypto, 'randomUUID', '0-0-0-0-0')
      if (isMocked) clock({ now: 0x1234_5678_9abc })
      await sleep(5)
      const { nanoid, weakId, v4, v7 } = App.ids
      assert.notStrictEqual(nanoid(), nanoid())
      same([weakId() === weakId(), v4() === '0-0-0-0-0', v7({}).startsWith('12345678-9abc')], Array(3).fill(isMocked))
    })

    both("React's console.error", async (complains) => {
      mock(console, 'error', undefined)
      await sleep(5)
      if (!complains) return refuteCalled(console, 'error')
      App.renderList('ul')
      assert.throws(() => refuteCalled(console, 'error'), /node_modules\/react/)
    })
  })
}
