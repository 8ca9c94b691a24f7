// Run as a test file under each runner, with `packages: true`. All its tests run at once, so each has neighbours.
import assert from 'node:assert'
import childProcess from 'node:child_process'
import { once } from 'node:events'
import fs from 'node:fs'
import { createServer } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { inspect, promisify } from 'node:util'
import { S3Client } from '@aws-sdk/client-s3'
import excepted from 'excepted'
import kept from 'kept'
import { memfs } from 'memfs'
import {
  assertCalled,
  clock,
  configure,
  fake,
  history,
  mock,
  refuteCalled,
  resolves,
  spy,
  stub,
  throws,
} from 'ts-mockable/test'
import * as App from './app/uses.js'

configure({ warnings: 'fail' })

const same = (actual, expected) => assert.strictEqual(JSON.stringify(actual), JSON.stringify(expected))
const folder = fs.mkdtempSync(join(tmpdir(), 'packages-'))
const requests = []
const server = createServer((request, response) => (requests.push(request.url), response.end('real')))
const url = (path) => `http://127.0.0.1:${server.address().port}${path}`

function fakeDisk(files = {}) {
  const { fs: memory } = memfs({ [folder]: null, ...files })
  fake(fs, memory, { loose: true, strict: true })
  return memory
}

export function packageTests({ beforeAll, afterAll, together }, { hasFetch, hasImport }) {
  beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'))
  afterAll(() => void (server.close().closeAllConnections(), fs.rmSync(folder, { recursive: true })))

  together('packages', (test) => {
    /** Once with the mock, and once without. */
    const both = (title, body) =>
      [true, false].forEach((isMocked) => test(`${title} (${isMocked})`, () => body(isMocked)))

    test('dates are compared by their time, though their constructor is in a slot', () => {
      const calendar = stub({ book() {} })
      calendar.book(new Date(5))
      assertCalled(calendar, 'book', { args: [new Date(5)] })
      refuteCalled(calendar, 'book', { args: [new Date(6)] })
    })

    both('fs-extra removes, and fast-glob lists', async (isMocked) => {
      const home = join(folder, `home-${isMocked}`)
      const file = join(home, 'a.txt')
      fs.mkdirSync(home)
      fs.writeFileSync(file, 'disk')
      if (isMocked) fakeDisk({ [file]: 'memory', [join(home, 'b.txt')]: '' })
      await sleep(5)
      same(App.own.read(file), isMocked ? 'memory' : 'disk')
      await App.remove(file)
      same([await App.list(home), fs.existsSync(file)], isMocked ? [['b.txt'], true] : [[], false])
    })

    for (const [form, write] of Object.entries(kept.writers)) {
      both(`a writer that was kept: ${form}`, async (isMocked) => {
        const path = join(folder, `${form}-${isMocked}`)
        const memory = isMocked && fakeDisk()
        await write(path)
        same([memory && memory.existsSync(path), fs.existsSync(path)], [isMocked, !isMocked])
      })
    }

    for (const [form, start] of Object.entries(kept.starters)) {
      both(`a starter that was kept: ${form}`, async (isMocked) => {
        const path = join(folder, `started-${form}-${isMocked}`)
        configure({ warnings: 'ignore' })
        if (isMocked) fake(childProcess, {}, { strict: true })
        const outcome = await (async () => start(path))().then(() => 'ran', String)
        same([/strict/.test(outcome), fs.existsSync(path)], [isMocked, !isMocked])
      })
    }

    test('a function that a fake timer calls is mocked too', async () => {
      const [time, memory, path] = [clock(), fakeDisk(), join(folder, 'by-fake-timer')]
      await Promise.all([kept.writers.timer(path), time.advance(1)])
      same([memory.existsSync(path), fs.existsSync(path)], [true, false])
    })

    both("the S3 client's send", async (isMocked) => {
      if (isMocked) mock(S3Client.prototype, 'send', resolves({ $metadata: {} }))
      await sleep(5)
      await App.discard(url(`/${isMocked}`))
      same(
        requests.some((path) => path.startsWith(`/${isMocked}/photos`)),
        !isMocked,
      )
      if (isMocked) assertCalled(S3Client.prototype, 'send', { times: 1 })
    })

    for (const day of ['2001-02-03', '2031-04-05']) {
      test(`a clock at ${day}: dayjs, lodash, rxjs, a token and the project's own source`, async () => {
        const time = clock({ now: day })
        const seen = []
        await sleep(5)
        same([App.today(), ...App.own.now(), kept.now()], [day, time.now, time.now, time.now])
        App.autosave(() => seen.push('saved'))()
        App.search((term) => seen.push(term)).next('tea')
        const token = App.sign()
        await time.advance(59_000)
        App.verify(token)
        same(seen, [])
        await time.advance(1000)
        same(seen, ['saved', 'tea'])
        assert.throws(() => App.verify(token), /expired/)
      })
    }

    test('the test file, a package in `except` and a test with no clock keep real time', async () => {
      const before = kept.now()
      clock({ now: 0 })
      same([before > 1e12, Date.now() >= before, excepted.now() >= before, kept.now()], [true, true, true, 0])
    })

    test("commander's process.exit", () => {
      mock(process, 'exit', throws(new Error('mocked exit')))
      assert.throws(() => App.parse([]), /mocked exit/)
      assertCalled(process, 'exit', { args: [1] })
      assert.match(history(process, 'exit')[0].site, /node_modules\/commander\/lib\/command\.js:\d+$/)
    })

    for (const value of ['gold', undefined]) {
      test(`dotenv loads a variable that is mocked as ${value}`, async () => {
        const path = join(folder, `${value}.env`)
        fs.writeFileSync(path, 'SHOP_PLAN=loaded')
        mock(process.env, 'SHOP_PLAN', value)
        App.loadVariables(path)
        await sleep(5)
        const { variable, variables, inChild } = App.own
        const seen = [variable, kept.variable, inChild, (name) => variables()[name]].map((read) => read('SHOP_PLAN'))
        same([...seen, process.env.SHOP_PLAN], [...Array(4).fill(value ?? 'loaded'), undefined])
      })
    }

    both('a value and a global', async (isMocked) => {
      if (isMocked) mock(process, 'platform', 'aix')
      if (isMocked) mock(Math, 'random', 2)
      await sleep(5)
      same(
        [App.own.platform() === 'aix', App.own.roll() === 2, process.platform === 'aix'],
        [isMocked, isMocked, false],
      )
    })

    test('a claim about a call that nobody recorded is refused', () => {
      refuteCalled(Math, 'random')
      Math.random()
      refuteCalled(Math, 'random')
      App.own.roll()
      assert.throws(() => refuteCalled(Math, 'random'), /not recorded, as at (out\/)?app\/uses\.[jt]s/)
    })

    test('a spy records, and the real function runs', () => {
      spy(Math, 'random')
      same(
        [App.own.roll()],
        history(Math, 'random').map(({ value }) => value),
      )
    })

    if (hasFetch) {
      both('fetch, also under a clock', async (isMocked) => {
        clock()
        App.today()
        if (isMocked) mock(globalThis, 'fetch', async () => new Response('mocked'))
        same(await App.own.get(url('/')), isMocked ? 'mocked' : 'real')
      })
    }

    test('a module loads under a strict fake of the disk', async () => {
      fakeDisk()
      same((hasImport ? await import('./app/late.js') : require('./app/late.js')).late, 'loaded') // eslint-disable-line @typescript-eslint/no-require-imports
    })

    test('a filled slot looks as it did', async () => {
      same([fs.readFile.name, fs.readFile.length, Date.name, Date.length], ['readFile', 3, 'Date', 7])
      same([new Date() instanceof Date, new Date().constructor === Date, typeof Date()], [true, true, 'string'])
      same(new (class extends Date {})(5).getTime(), 5)
      same([await promisify(fs.exists)(folder), typeof fs.realpathSync.native], [true, 'function'])
      same((await promisify(childProcess.exec)('echo a')).stdout, 'a\n')
      assert.match(inspect(process.env), /PATH: /)
      same(globalThis.structuredClone?.(process.env).PATH ?? process.env.PATH, process.env.PATH)
    })
  })
}
