// Run under each runner, against a server and a program built from src/. `api` is the runner's.
import assert from 'node:assert'
import { execFile, execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { promisify } from 'node:util'
import { Worker } from 'node:worker_threads'
import { memfs } from 'memfs'
import * as M from 'ts-mockable/test'
import { ask, askWithNoToken, CLI, Mailer, Payments, post, SERVER, unpack } from './client.js'

const { _, assertCalled, mock, refuteCalled, remote, resolves, scopeEnv, scopeHeaders } = M
const same = (actual, expected) => assert.equal(JSON.stringify(actual), JSON.stringify(expected))
const env = () => ({ ...process.env, ...scopeEnv() })
const NOWHERE = 'http://sdk.invalid/charges'

/** The block must fail with this message, and a warning counts as a failure. */
const told = (pattern, block) =>
  assert.rejects(
    M.isolated(async () => {
      M.configure({ warnings: 'fail' })
      await block()
    }),
    ({ message }) => (assert.match(message, pattern), true),
  )

export function remoteTests({ together, describe, beforeAll, test: alone }, { isAuto }) {
  together('answers', (test) => {
    test('a plain answer is for this test alone, and a request with no token is real', async () => {
      mock(Payments, 'charge', resolves('mocked')).mock('fee', 'no fee')
      same([await ask('charge', 5), await ask('fee', 6)], ['mocked', 'no fee'])
      same(await askWithNoToken('charge', 7), 'real charge of 7')
      assertCalled(Payments, 'charge', { args: [5], times: 1 })
      refuteCalled(Payments, 'refund')
      M.assertOrder([Payments, 'charge'], [Payments, 'fee'])
      const [call] = M.history(Payments, 'charge')
      assert.match(call.site, /^src\/shop\.ts:\d+$/)
      same(await call.value, 'mocked')
    })

    test('a call is recorded with no mock, even if its target is named afterwards', async () => {
      same(await ask('fee', 1), 'real fee on 1')
      same(M.history(remote('./src/payments.js')), [
        { name: 'fee', args: [1], outcome: 'returned', value: 'real fee on 1', site: M.history(Payments)[0].site },
      ])
      assert.throws(
        () => assertCalled(Payments, 'fee', { args: [2] }),
        /Expected Payments\.fee\(2\).*argument 1 differs/s,
      )
    })

    test('a global mock answers until the test has its own, and after that is spent', async () => {
      same([await ask('mail', 'a'), await askWithNoToken('mail', 'a')], ['pretended to mail a', 'pretended to mail a'])
      mock(Mailer, 'send', resolves('once'), { times: 1 })
      same([await ask('mail', 'b'), await ask('mail', 'c')], ['once', 'pretended to mail c'])
      mock(Mailer, 'send', M.passthrough())
      same(await ask('mail', 'd'), 'really mailed d')
      assertCalled(Mailer, 'send', { times: 4 })
    })

    test('a function runs in the test, for a synchronous call too', async () => {
      const seen = []
      mock(
        Payments,
        'fee',
        (cents) => (seen.push(cents), cents === 0 ? M.passthrough() : cents === 1 ? M.passthrough([9]) : cents * 2),
      )
      mock(Payments, 'charge', async (cents) => (cents ? `${await ask('fee', cents)} in all` : M.passthrough()))
      same(
        [await ask('fee', 0), await ask('fee', 1), await ask('charge', 4), await ask('charge', 0)],
        ['real fee on 0', 'real fee on 9', '8 in all', 'real charge of 0'],
      )
      same(seen, [0, 1, 4])
      mock(Payments, 'describe', () => Promise.resolve('promised'))
      same(await ask('inspect'), "'promised'")
      mock(Payments, 'fee', () => assert.fail('broken'))
      await assert.rejects(ask('fee', 1), /broken/)
      assert.equal(M.validate(Payments), false)
    })

    test('filters, matchers, captors, sequences and restore', async () => {
      const captor = M.capture()
      mock(
        Payments,
        'fee',
        M.sequence('first', (cents) => `second ${cents}`, M.cycle('a', 'b')),
      )
      mock(Payments, 'fee', 'exact', { args: [{ cents: _ }] })
      const large = mock(Payments, 'fee', 'large', { args: [M.is((cents) => cents > 99)] })
      mock(Payments, 'charge', resolves(), { args: [captor] })
      const fees = []
      for (const cents of [1, 100, 2, { cents: 3 }, 3, 4, 5]) fees.push(await ask('fee', cents))
      same(fees, ['first', 'large', 'second 2', 'exact', 'a', 'b', 'a'])
      large.restore()
      same(await ask('fee', 100), 'b')
      await ask('charge', 8)
      assertCalled(Payments, 'charge', { args: [captor] })
      same(captor.values, [8])
      M.restore()
      M.clearHistory()
      same(await ask('fee', 1), 'real fee on 1')
      same(M.callCount(Payments, 'fee'), 1)
    })

    test('expectations queue, and one that is unmet or exceeded fails the test', async () => {
      M.expectCall(Payments, 'fee', 'one')
      M.expectCall(Payments, 'fee', () => 'two')
      same([await ask('fee', 1), await ask('fee', 1)], ['one', 'two'])
      M.verify()
      await told(/Expected .*refund 1 time, but it was never called/, async () => {
        M.expectCall(Payments, 'refund', '')
        await ask('pid')
      })
      await told(/got one too many/, async () => {
        M.expectCall(Payments, 'charge', resolves(), { times: 0 })
        same(await ask('swallow', 1), 'swallowed')
      })
    })

    test('a barrel and the file behind it name the same function', async () => {
      mock(Payments, 'fee', 'by the file')
      mock(remote('src/barrel.ts'), 'send', resolves('by the barrel'))
      same([await ask('feeOf', 1), await ask('mail', 'a')], ['by the file', 'by the barrel'])
      assertCalled(remote('src/barrel.ts'), 'feeOf', { times: 1 })
      assertCalled(Mailer, 'send', { times: 1 })
    })

    test('one function with two names, and a mock that a function sets', async () => {
      await ask('byDefault')
      assertCalled(Payments, 'refund', { times: 1 })
      mock(Payments, 'default')
      same(await ask('byDefault'), {})
      assert.equal(M.history(Payments, 'default')[1].value, M.MOCKED)
      mock(Payments, 'fee', () => (mock(Payments, 'limit', 7), 'first'))
      same(await ask('feeThenLimit'), ['first', 7])
    })

    test('a module that loads only in the request', async () => {
      mock(remote('src/rates.ts'), 'rate', 'mocked rate')
      same(await ask('convert'), 'mocked rate')
    })

    test('values, methods of an object and of a class, and built-in modules', async () => {
      mock(Payments, 'limit', 5)
      mock(Payments.settings, 'currency', 'EUR')
      mock(Payments.Client.prototype, 'send', resolves('of the class'))
      mock(Payments.client, 'send', resolves('of the object'), { args: ['own'] })
      mock(remote('node:os'), 'hostname', 'shop')
      same([await ask('limit'), await ask('currency'), await ask('hostname')], [5, 'EUR', 'shop'])
      same([await ask('send', 'own'), await ask('send', 'other')], ['of the object', 'of the class'])
      same(await askWithNoToken('limit'), 100)
    })

    test('a fake keeps its state in the test, and a strict one refuses the rest', async () => {
      const fake = { count: 0, fee: (cents) => (fake.count += cents) }
      M.fake(Payments, { fee: fake.fee, limit: 1, client: { send: async () => 'faked' } }, { strict: true })
      M.fake(remote('node:fs'), { readFileSync: (path) => `text of ${path}` })
      same([await ask('fee', 2), await ask('fee', 3), await ask('limit'), await ask('send')], [2, 5, 1, 'faked'])
      same(await ask('read', '/none'), 'text of /none')
      M.fake(remote('node:fs'), memfs({ '/none': 'in memory' }).fs, { loose: true, strict: false })
      same(await ask('read', '/none'), 'in memory')
      await told(/in the other process, a strict fake refused a call of refund at src\/shop/, () =>
        assert.rejects(ask('refund'), /refund was called, but the strict fake leaves it out/),
      )
      M.fake(Mailer, {}, { blank: true })
      same(await ask('mail', 'a'), undefined)
    })

    test("variables and the clock's date cross, and timers stay real", async () => {
      mock(process.env, 'TIER', 'gold')
      mock(process.env, 'HOME', undefined)
      const time = M.clock({ now: '2031-02-03T00:00:00Z' })
      same([await ask('variable', 'TIER'), await ask('variable', 'HOME'), await ask('sleep')], ['gold', null, 'slept'])
      same(await ask('dates'), ['2031-02-03T00:00:00.000Z', time.now])
      await time.advance(1000)
      same(await ask('dates'), ['2031-02-03T00:00:01.000Z', time.now])
      time.set('1999-01-01')
      same(await ask('sdkWorld'), ['gold', 1999])
      same(await askWithNoToken('sdkWorld'), [null, new Date().getUTCFullYear()])
    })

    test('a spy, and waiting for work in the background', async () => {
      const charge = M.spy(Payments, 'charge')
      await ask('inBackground', 30)
      same((await M.waitForCall(Payments, 'charge', { timeout: 30_000 })).args, [30])
      same(charge.mock.calls, [[30]])
    })
  })

  together('packages', (test) => {
    test('the fetch that a package has kept', async () => {
      mock(remote('globalThis'), 'fetch', resolves(Response.json({ id: 1 })))
      same([await ask('sdkFetch', NOWHERE), await ask('sdkFetch', NOWHERE)], [{ id: 1 }, { id: 1 }])
      assertCalled(remote('globalThis'), 'fetch', { args: [NOWHERE, { headers: { key: 'k' }, signal: _ }], times: 2 })
    })

    test('a Request, with its body', async () => {
      mock(remote('globalThis'), 'fetch', async (request) =>
        Response.json([request.method, request.url, await request.json()]),
      )
      same(await ask('ky', NOWHERE), ['POST', NOWHERE, { cents: 5 }])
      same(await M.history(remote('globalThis'), 'fetch')[0].args[0].json(), { cents: 5 })
    })

    test("a method of a package's class", async () => {
      mock(remote('sdk').Client.prototype, 'send', 'mocked send')
      same([await ask('sdkSend'), await askWithNoToken('sdkSend')], ['mocked send', 'real send'])
    })
  })

  together('values', (test) => {
    test('what structured clone takes', async () => {
      const value = {
        set: new Set([NaN, -0]),
        when: new Date(0),
        bytes: new Uint16Array([1]),
        big: 1n,
        none: undefined,
        re: /a/g,
      }
      mock(Payments, 'describe', Object.assign(value, { self: value }))
      same(
        await ask('inspect'),
        '<ref *1> { set: Set(2) { NaN, 0 }, when: 1970-01-01T00:00:00.000Z, bytes: Uint16Array(1) [ 1 ], big: 1n, none: undefined, re: /a/g, self: [Circular *1] }',
      )
    })

    test('an error keeps a built-in class, its name, code and cause', async () => {
      const error = Object.assign(new TypeError('no', { cause: new Error('why') }), { name: 'CardError', code: 402 })
      const wanted = { name: 'CardError', message: 'no', code: 402, cause: 'why', isTypeError: true }
      for (const answer of [M.rejects(error), () => Promise.reject(error)]) {
        mock(Payments, 'charge', answer)
        await assert.rejects(ask('charge'), wanted)
      }
      mock(Payments, 'charge', M.rejects(new Payments.Declined('over there')))
      same(await ask('isDeclined'), [true, 'over there'])
    })

    test('a Response', async () => {
      mock(Payments, 'describe', new Response('body', { status: 201, headers: { 'x-id': '7' } }))
      same(await ask('readResponse'), [true, 201, '7', 'body'])
    })

    test('an argument that cannot cross is refused where it is looked at', async () => {
      class Cart {
        items = ['tea']
      }
      await ask('describe')
      assertCalled(Payments, 'describe', {
        args: [new Map([[1n, new Date(0)]]), Buffer.from('hi'), new Cart(), { onDone: _ }],
      })
      assert.throws(
        () => refuteCalled(Payments, 'describe', { args: [_, _, _, { onDone: 1 }] }),
        /args\[3]\.onDone is a function/,
      )
      assert.throws(
        () => M.history(Payments, 'describe')[0].args[2].total(),
        /args\[2]\.total belongs to the class Cart/,
      )
      await told(/args\[3]\.onDone is a function, which cannot cross/, async () => {
        mock(Payments, 'describe', (...args) => args[3].onDone())
        await assert.rejects(ask('describe'), /cannot cross/)
      })
    })

    test('an answer that cannot cross is refused, and nothing real runs', async () => {
      assert.throws(
        () => mock(Payments, 'fee', { list: [{ 'on done'() {} }] }),
        /answer\.list\[0]\["on done"] is a function/,
      )
      await told(/answer\.lock is an instance of WeakMap/, async () => {
        mock(Payments, 'charge', async () => ({ lock: new WeakMap() }))
        same(await ask('swallow', 1), 'swallowed')
      })
      await told(/answer\.format belongs to the class Money/, async () => {
        class Money {
          format() {}
        }
        mock(Payments, 'describe', new Money())
        await assert.rejects(ask('callOnAnswer', 'format'), /stayed in the test/)
      })
    })

    test('a value over the limit', async () => {
      const large = 'x'.repeat(17 * 2 ** 20)
      assert.throws(() => mock(Payments, 'fee', { large }), /answer\.large is over the limit of 16 MiB/)
      await ask('describeText', large.length)
      assert.throws(
        () => assertCalled(Payments, 'describe', { args: [large, 1] }),
        /args\[0] is over the limit of 16 MiB/,
      )
      // As JSON, this is six times as long.
      await ask('describeText', 6 * 2 ** 20, '\0')
      assertCalled(Payments, 'describe', { arity: 2, times: 2 })
      await told(/answer is over the limit/, async () => {
        mock(Payments, 'fee', () => large)
        await assert.rejects(ask('fee'), /over the limit/)
      })
    })
  })

  together('a whole process', (test) => {
    test('execFileSync, with plain answers', async () => {
      mock(process.env, 'TIER', 'gold')
      M.expectCall(Payments, 'fee', M.sequence('first', 'second'), { args: [_], times: 2 })
      const run = (...args) => unpack(execFileSync(process.execPath, [CLI, ...args], { env: env(), encoding: 'utf8' }))
      same([run('fee', 'a'), run('fee', 'b'), run('variable', 'TIER')], ['first', 'second', 'gold'])
      assertCalled(Payments, 'fee', { args: ['b'] })
    })

    test('a program whose async hooks read the time', async () => {
      mock(Payments, 'fee', 'mocked')
      const { stdout } = await promisify(execFile)(process.execPath, [CLI, 'withHooks'], {
        env: env(),
        timeout: 60_000,
      })
      same([unpack(stdout), await ask('withHooks')], ['mocked', 'mocked'])
    })

    test('of several processes, one gets each turn', async () => {
      mock(Payments, 'fee', (cents) => `asked ${cents}`)
      mock(Payments, 'fee', 'once', { times: 1 })
      const run = async () =>
        unpack((await promisify(execFile)(process.execPath, [CLI, 'fee', '1'], { env: scopeEnv(), cwd: '/' })).stdout)
      same((await Promise.all([run(), run(), ask('fee', 1)])).sort(), ['asked 1', 'asked 1', 'once'])
      assertCalled(Payments, 'fee', { times: 3 })
    })

    test('a running child learns of later mocks', async () => {
      const child = spawn(process.execPath, [CLI], { env: env(), stdio: ['pipe', 'pipe', 'inherit'] })
      const run = async (action) => (child.stdin.write(`${action}\n`), unpack(String(await once(child.stdout, 'data'))))
      same(await run('fee'), 'real fee on 1')
      const fee = mock(Payments, 'fee', 'later')
      same(await run('fee'), 'later')
      fee.restore()
      same(await run('fee'), 'real fee on 1')
      child.stdin.end()
      same(await once(child, 'exit'), [0, null])
    })

    test('a worker thread', async () => {
      mock(Payments, 'charge', resolves('plain')).mock('fee', (cents) => `asked ${cents}`)
      const worker = new Worker(CLI, { env: env() })
      const run = async (action) => (worker.postMessage(action), unpack((await once(worker, 'message'))[0]))
      try {
        same([await run('charge'), await run('fee'), await run('refund')], ['plain', 'asked 1', 'real refund'])
        assertCalled(Payments, 'refund', { times: 1 })
      } finally {
        await worker.terminate()
      }
    })
  })

  // These watch the server for calls that no test owns.
  describe('told', () => {
    alone('of an id or a name that is not there', () => {
      assert.throws(() => remote('src/paymnts.ts'), /"src\/paymnts.ts" resolves to nothing/)
      for (const id of ['not-installed', 'node:nothing', 'ky/nothing'])
        assert.throws(() => remote(id), /resolves to nothing/)
      assert.throws(() => mock(Payments, 'chrage'), /Did you mean "charge"/)
      assert.throws(() => Payments.fee(1), /fee is remote, so it cannot be called here/)
    })

    alone('that the token never arrived, or was never taken', async () => {
      await told(/mocked fee, but its token never arrived/, async () => {
        mock(Payments, 'fee', 'mocked')
        await post('fee', [], { ...scopeHeaders(), cookie: 'mine=1' })
      })
      await told(/mocked fee, but its scope was given to no other process/, async () => mock(Payments, 'fee', 'mocked'))
      await told(/proves nothing: the target is remote/, async () => refuteCalled(Payments, 'fee'))
    })

    alone('that the real one ran in a queue', () =>
      told(
        /mocked fee, but the mock was never used: the real one ran at src\/shop.ts:\d+, in work that had no token/,
        async () => {
          mock(Payments, 'fee', 'mocked')
          same(await ask('inQueue'), 'real fee on 1')
        },
      ),
    )

    alone('that a claim of no calls is in doubt', () =>
      told(/found no call of fee, but the real one ran at src\/shop.ts/, async () => {
        mock(Payments, 'fee', 'mocked')
        await ask('inQueue')
        refuteCalled(Payments, 'fee')
      }),
    )

    alone('that a claim is in doubt, with only a spy or with nothing', async () => {
      for (const prepare of [() => M.spy(Payments, 'fee'), () => {}]) {
        await told(/found no call of fee, but the real one ran at src\/shop.ts/, async () => {
          prepare()
          await ask('inQueue')
          refuteCalled(Payments, 'fee')
        })
      }
    })

    alone('that a claim or a mocked value stayed in the test', async () => {
      await told(
        /found no call of fee, but it looked only in its own process, and the other called one at src/,
        async () => {
          await ask('fee', 1)
          refuteCalled({ fee() {} }, 'fee')
        },
      )
      await told(/mocked region in its own process, but nothing there read it/, async () => {
        mock({ region: 1 }, 'region', 2)
        await ask('limit')
      })
    })

    alone('that a mock stayed in the test', () =>
      told(
        /mocked fee in its own process, but a real one ran in the other, at src\/shop.ts|no code from a test build.*remote\(\)/s,
        async () => {
          mock({ fee() {} }, 'fee', 'mocked')
          await ask('fee', 1)
        },
      ),
    )

    alone('that code with no marker uses the function, or holds it', async () => {
      const [name, why] = isAuto
        ? ['audit', /handed to unmarked code at src\/shop/]
        : ['cancel', /at src\/shop.ts:\d+, where it has no marker/]
      await told(why, async () => {
        mock(Payments, name, 'mocked')
        same(await ask(name), `real ${name}`)
      })
    })

    alone('of a member that the other process lacks', async () => {
      for (const [target, name, why] of [
        [remote('sdk').Clients.prototype, 'send', /the module has no "Clients". Did you mean "Client"/],
        [Payments.Client, 'send', /Client has no "send". Its `prototype` has/],
        [Payments.Client.prototype, 'arrow', /Client.prototype has no "arrow"/],
        [Payments.client, 'sned', /client has no "sned". Did you mean "send"/],
      ]) {
        await told(why, async () => {
          mock(target, name, 'mocked')
          await Promise.all([ask('sdkSend'), ask('send')])
        })
      }
    })

    alone('that a module has kept its answer', () =>
      told(/the mock of rate .* as src\/eager.ts loaded, so other tests may get/, async () => {
        mock(remote('src/rates.ts'), 'rate', 'mocked')
        same(await ask('rateAtLoad'), 'mocked')
      }),
    )

    alone('that calls were not recorded', async () => {
      await ask('send', 'a')
      await ask('sdkFetch', `${SERVER}/headers`)
      assert.throws(() => refuteCalled(Payments.Client.prototype, 'send'), /some calls of send were not recorded.*spy/s)
      assert.throws(() => refuteCalled(remote('globalThis'), 'fetch'), /some calls of fetch were not recorded.*spy/s)
      if (!isAuto) assertCalled(Payments.client, 'send', { times: 1 })
    })

    alone('nothing, of a mock that was not needed', () =>
      M.isolated(async () => {
        M.configure({ warnings: 'fail' })
        mock(Payments, 'charge', resolves('')).mock('refund', '')
        M.clock()
        same(await ask('fee', 1), 'real fee on 1')
        refuteCalled(M.stub({ fee() {} }), 'fee')
      }),
    )
  })

  if (!beforeAll) return
  describe("a suite's mocks", () => {
    beforeAll(() => void mock(Payments, 'fee', M.sequence('first', 'second')))
    for (const title of ['one test', 'another'])
      alone(`reach ${title}, with turns and a history of its own`, async () => {
        mock(Payments, 'fee', 'own', { args: [0] })
        same([await ask('fee', 0), await ask('fee', 1), await ask('fee', 1)], ['own', 'first', 'second'])
        assertCalled(Payments, 'fee', { times: 3 })
      })
  })
}
