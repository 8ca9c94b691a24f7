import childProcess from 'node:child_process'
import { EventEmitter } from 'node:events'
import fs from 'node:fs'
import * as nodeOs from 'node:os'
import { createRequire } from 'node:module'
import os from 'os'
import { inspect, promisify } from 'node:util'
import { mockable } from 'ts-mockable'
import { assertCalled, history, mock, refuteCalled } from 'ts-mockable/test'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import * as Barrel from './app/barrel.ts'
import * as Swapped from './app/swapped.ts'
import * as Users from './app/users.ts'
import { limit } from './app/users.ts'

const require = createRequire(import.meta.url)
/** Hides a marked object from the analysis, as passing it to another file would. */
const kept = (value) => value

describe.each([
  ['at the call', (target, name, ...args) => mockable(target)[name](...args)],
  ['kept for later', (target, name, ...args) => kept(mockable(target))[name](...args)],
])('with the marker %s', (_, call) => {
  test('`this` is the real object: private fields, a Map, a Date, a fluent method', () => {
    const map = new Map()
    expect(call(new Users.Client('u'), 'url')).toBe('u')
    expect(call(map, 'set', 1, 2)).toBe(map)
    expect(call(new Date(5), 'getTime')).toBe(5)
  })

  test('a frozen object and a native namespace can be mocked, and stay as they were', () => {
    const frozen = Object.freeze({ read: () => 'real' })
    const native = require('marked')
    expect(Object.prototype.toString.call(native)).toBe('[object Module]')
    mock(frozen, 'read', 'mocked')
    mock(native, 'parseInline', 'mocked')
    expect([call(frozen, 'read'), call(native, 'parseInline', 'a')]).toEqual(['mocked', 'mocked'])
    expect([frozen.read(), native.parseInline('a')]).toEqual(['real', 'a'])
  })

  test('a lazy thenable is handed back unstarted', () => {
    const lazy = { then: vi.fn() }
    expect(call({ query: () => lazy }, 'query')).toBe(lazy)
    expect(lazy.then).not.toHaveBeenCalled()
  })

  test('what is not there fails as it would unmarked', () => {
    expect(() => call({}, 'absent')).toThrow(TypeError)
    expect(() => call(undefined, 'absent')).toThrow(TypeError)
  })
})

test('setting a mock runs no getter, and a mocked getter never runs', () => {
  const getter = vi.fn(() => JSON.parse('{'))
  const db = Object.defineProperty({ ping: () => 'real' }, 'connection', { get: getter, enumerable: true })
  mock(db, 'ping', 'mocked').mock('connection', { open: true })
  expect([mockable(db).ping(), mockable(db).connection.open]).toEqual(['mocked', true])
  expect(getter).not.toHaveBeenCalled()
})

test('a reassigned export is read live', () => {
  const users = kept(mockable(Users))
  const next = Users.bump()
  expect([users.version, mockable(Users).version]).toEqual([next, next])
})

test('a plain member keeps its identity, and a kept marker lists and prints its target', () => {
  const config = Object.freeze({ options: {}, list: [1] })
  expect(mockable(config).options).toBe(config.options)
  expect(kept(mockable(config)).options).toBe(config.options)
  expect({ ...mockable(config) }).toEqual(config)
  expect(JSON.stringify(mockable(Object.freeze([1, 2])))).toBe('[1,2]')
  expect(inspect(mockable(config))).toBe(inspect(config))
})

test('a kept marker reaches into a member that the test has mocked', async () => {
  mock(fs.promises, 'readFile', 'mocked')
  expect(await kept(mockable(fs)).promises.readFile('absent')).toBe('mocked')
})

test('a class keeps new.target, statics, instanceof and extends', () => {
  const Client = mockable(Users).Client
  class Special extends mockable(Users).Client {}
  expect(new Client('u').madeBy).toBe(Users.Client)
  expect(new (mockable(Users).Client)('u').madeBy).toBe(Users.Client)
  expect(new Special('u').madeBy).toBe(Special)
  expect(Special.create()).toBeInstanceOf(Special)
  expect(Client.create().madeBy).toBe(Users.Client)
  expect([
    new Special('u') instanceof Users.Client,
    new Users.Client('u') instanceof Client,
    {} instanceof Client,
  ]).toEqual([true, true, false])
  Special.made = 5
  expect([Special.made, Users.Client.made, Client.name]).toEqual([5, 0, 'Client'])
})

test("a mocked class gives a subclass the double's methods, and answers for its statics and instanceof", () => {
  class Special extends mockable(Users).Client {
    own = () => 'own'
  }
  class Double {
    static create = () => 'double static'
    url() {
      return 'double'
    }
  }
  mock(Users, 'Client', Double)
  const special = new Special()
  expect([special.url(), special.own(), special instanceof Special]).toEqual(['double', 'own', true])
  expect([mockable(Users).Client.create(), new Double() instanceof mockable(Users).Client]).toEqual([
    'double static',
    true,
  ])
})

test('a marker on an imported constant gives its mock', () => {
  mock(Users, 'limit', 1)
  expect(mockable(limit)).toBe(1)
})

test('a mock on Date outlasts fake timers', () => {
  onTestFinished(() => vi.useRealTimers())
  mock(Date, 'now', 7)
  vi.useFakeTimers({ now: 5 })
  expect([mockable(Date).now(), Date.now()]).toEqual([7, 5])
  assertCalled(Date, 'now', { times: 1 })
})

test('a listener added through a marker can be removed through one', () => {
  const emitter = new EventEmitter().on('x', mockable(Users).count).off('x', mockable(Users).count)
  expect(emitter.listenerCount('x')).toBe(0)
})

describe('a function with properties', () => {
  const execFile = promisify(mockable(childProcess).execFile)

  test('keeps them, and its own promisify hook', async () => {
    expect(mockable(fs).realpathSync.native('.')).toBe(process.cwd())
    expect(kept(mockable(fs).realpathSync).native('.')).toBe(process.cwd())
    const running = execFile(process.execPath, ['-p', '1'])
    expect(running.child.pid).toBeGreaterThan(0)
    expect(await running).toEqual({ stdout: '1\n', stderr: '' })
    assertCalled(childProcess, 'execFile', { times: 1 })
  })

  test('gives a failed command its output, and a timer its order of arguments, when promisified and mocked', async () => {
    mock(childProcess, 'execFile', (_file, done) => done(new Error('failed'), 'out', 'err'))
    mock(globalThis, 'setTimeout', (done) => done())
    await expect(execFile('program')).rejects.toMatchObject({ message: 'failed', stdout: 'out', stderr: 'err' })
    expect(await promisify(mockable(setTimeout))(60_000, 'value')).toBe('value')
  })

  test('reaches the mock when promisified', async () => {
    mock(childProcess, 'execFile', (_file, done) => done(null, 'out', 'err'))
    mock(fs, 'readFile', (_file, done) => done(new Error('mocked')))
    expect(await execFile('no-such-program')).toEqual({ stdout: 'out', stderr: 'err' })
    await expect(promisify(mockable(fs).readFile)('a')).rejects.toThrow('mocked')
  })
})

describe('which target is meant', () => {
  const forms = { 'default import': os, 'namespace import': nodeOs, barrel: Barrel, require: require('node:os') }

  test.each(Object.keys(forms))('a mock by %s answers every other way of importing', (name) => {
    mock(forms[name], 'tmpdir', 'mocked')
    const { tmpdir } = nodeOs
    const answers = [mockable(os).tmpdir(), mockable(nodeOs).tmpdir(), mockable(Barrel).tmpdir(), mockable(tmpdir)()]
    expect(answers).toEqual(Array(4).fill('mocked'))
    expect(history(forms[name], 'tmpdir')).toHaveLength(4)
  })

  test('a plain value is shared by the imports of one module, but not by modules that merely agree on it', () => {
    mock(os, 'EOL', '|')
    mock(Users, 'limit', 1)
    expect([mockable(nodeOs).EOL, mockable({ limit: 10 }).limit]).toEqual(['|', 10])
  })

  test('a mock on a prototype is for every instance that has not overridden the method', () => {
    class Overriding extends Users.Client {
      url() {
        return 'own'
      }
    }
    mock(Users.Client.prototype, 'url', 'mocked')
    expect([mockable(new Users.Client('a')).url(), mockable(new Overriding('b')).url()]).toEqual(['mocked', 'own'])
    assertCalled(Users.Client.prototype, 'url', { times: 1 })
  })

  test('two instances of one class stay apart', () => {
    const [a, b] = [new Users.Client('a'), new Users.Client('b')]
    mock(a, 'url', 'mocked')
    expect(mockable(b).url()).toBe('b')
    refuteCalled(a, 'url')
    expect(mockable(a).url()).toBe('mocked')
  })
})

describe('a global mock', () => {
  test('answers after the test, keeps its own `this`, and lets the rest fall through', () => {
    const by = {
      count() {
        return this === by ? 1 : 0
      },
      find: (id) => ({ id, name: 'global' }),
      limit: 1,
    }
    const users = mockable(Users, { by })
    mock(Users, 'find', 'test')
    expect([users.count(), users.find(), users.limit, users.list(1)]).toEqual([1, 'test', 1, [1]])
  })

  test('is checked by name at its first use', () => {
    const untyped = JSON.parse('{ "cuont": 1 }')
    expect(() => mockable(Users, { by: untyped }).count()).toThrow(
      /used at proxy\.test\.ts:\d+ has exports[^]*"cuont"\. Did you mean "count"\?/,
    )
  })
})

test('a site that is used again calls what the module exports now', () => {
  const run = () => mockable(Swapped).run?.()
  const after = (next) => (Swapped.swap(next), run())
  expect([run(), run(), after(() => 'second'), after(undefined)]).toEqual(['first', 'first', 'second', undefined])
})
