import childProcess from 'node:child_process'
import fs from 'node:fs'
import { memfs } from 'memfs'
import { mockable } from 'ts-mockable'
import { assertCalled, configure, fake, isolated, mock, stub } from 'ts-mockable/test'
import { describe, expect, test } from 'vitest'
import * as Reexports from './app/reexports.ts'
import * as Sdk from './app/sdk.ts'
import * as Users from './app/users.ts'
import { useDerived, useOthers } from './auto/bystanders.ts'
import { usePool, useSdk } from './auto/clients.ts'
import { exists, KEPT, readByImport, readEveryWay, urls, write } from './auto/storage.ts'

const users = mockable(Users)

describe('blank', () => {
  test('what the fake leaves out does nothing, and is recorded', async () => {
    fake(Users, { count: () => 7 }, { blank: true })
    expect([users.count(), users.explode(), users.limit]).toEqual([7, undefined, 10])
    await expect(users.load(1)).resolves.toBe(undefined)
    assertCalled(Users, 'load', { args: [1] })
  })

  test('it yields to any mock, earlier or later', () => {
    mock(Users, 'count', 1)
    fake(Users, {}, { blank: true })
    mock(Users, 'find', 'Ada', { args: [1] })
    expect([users.count(), users.find(1), users.find(2)]).toEqual([1, 'Ada', undefined])
  })

  test('a class makes instances with blank methods, which stay so in unmarked code', () => {
    fake(Users, {}, { blank: true })
    const client = new users.Client('url')
    expect([client instanceof Users.Client, client.url(), client.madeBy]).toEqual([true, undefined, undefined])
    mock(Users.Client.prototype, 'url', 'mocked')
    expect(client.url()).toBe('mocked')
    assertCalled(Users.Client.prototype, 'url', { times: 2 })
    assertCalled(client, 'url', { times: 2 })
  })

  test('instances that were made at load, and statics, are blank too', () => {
    isolated(() => {
      fake(Users, {}, { blank: true })
      expect(urls()).toEqual([undefined, undefined, undefined, undefined])
    })
    expect(urls().slice(0, 3)).toEqual(['made at load', 'shared', 'new'])
  })

  test('so are nested objects, supplied in part or not at all; getters of instances; and errors stay errors', () => {
    class Busy extends Error {
      #seconds = 1
      get seconds() {
        return this.#seconds
      }
    }
    const api = { db: { find: () => 'real', drop: () => 'real' }, log: { warn: () => 'real' }, Busy }
    fake(api, { db: { find: () => 'fake' } }, { blank: true })
    expect([mockable(api).db.find(), mockable(api).db.drop(), mockable(api).log.warn()]).toEqual([
      'fake',
      undefined,
      undefined,
    ])
    const busy = new (mockable(api).Busy)()
    expect([busy instanceof Busy, busy.seconds, String(busy)]).toEqual([true, undefined, 'Error'])
  })

  test("so are such an instance's own functions and parts, but not what the program gave it", () => {
    configure({ warnings: 'fail' })
    fake(Sdk, {}, { blank: true })
    mockable(Sdk).connect()
    expect(useSdk()).toEqual([undefined, undefined, undefined, 'real'])
  })

  test('what a function made at load stays real, which is no reason for a warning', () => {
    configure({ warnings: 'fail' })
    expect(isolated(() => (fake(Sdk, {}, { blank: true }), usePool()))).toBe('real')
  })

  test('a stub can be blank', async () => {
    const double = stub(Users, { count: () => 1 }, { blank: true })
    expect([double.count(), double.explode(), await double.load(1), new double.Client().url()]).toEqual([
      1,
      undefined,
      undefined,
      undefined,
    ])
  })

  test.for([
    ['fake', () => (fake(Users, {}, { blank: true }), users.Client)],
    ['stub', () => stub(Users, {}, { blank: true }).Client],
  ])("an instance of a %s's class can be mocked, and a subclass keeps its own methods", ([, blankClass]) => {
    class Sub extends blankClass() {
      own() {
        return 'real'
      }
    }
    const instance = new Sub()
    expect([instance instanceof Sub, instance.url(), instance.own()]).toEqual([true, undefined, 'real'])
    mock(instance, 'url', 'mocked')
    expect(instance.url()).toBe('mocked')
    assertCalled(instance, 'url', { times: 2 })
  })

  test('it cannot also be strict', () => {
    expect(() => fake(Users, {}, { blank: true, strict: true })).toThrow('Choose one.')
    expect(() => fake(Users, {}, { blank: 'yes' })).toThrow('`blank` must be true or false')
  })
})

describe('what a module only inherits or re-exports', () => {
  const modules = { fs, childProcess, Reexports }
  test.for(Object.keys(modules).flatMap((name) => ['blank', 'strict'].map((option) => [name, option])))(
    'is left alone elsewhere: %s, %s',
    async ([name, option]) => {
      configure({ warnings: 'fail' })
      fake(modules[name], {}, { [option]: true })
      expect(await useOthers()).toEqual(Array(8).fill('real'))
    },
  )

  test('is covered where the code gets it from that module', () => {
    fake(Reexports, {}, { blank: true })
    expect(useDerived()).toEqual([undefined, undefined])
  })
})

test('a fake of `fs.promises` answers for `node:fs/promises`, with no option', async () => {
  configure({ warnings: 'fail' })
  fake(fs, { promises: { readFile: async () => 'fake' } })
  expect([await readByImport('/nowhere'), await mockable(fs).promises.readFile('/nowhere')]).toEqual(['fake', 'fake'])
})

test("a strict fake refuses a function's own function that it leaves out", () => {
  fake(fs, { realpathSync: () => 'fake' }, { strict: true })
  expect(() => KEPT['realpathSync.native']('.')).toThrow('the strict fake leaves it out')
})

describe('loose', () => {
  test.concurrent.for(['one', 'two'])('memfs is a file system for test %s alone', async (text) => {
    configure({ warnings: 'fail' })
    const { fs: memory, vol } = memfs({ '/nowhere/a.txt': text })
    fake(fs, memory, { loose: true })
    await write('/nowhere/b.txt', text)
    expect(await readEveryWay('/nowhere/a.txt')).toEqual([true, text, text, text, text, text])
    expect(vol.toJSON()).toEqual({ '/nowhere/a.txt': text, '/nowhere/b.txt': text })
    expect([exists(import.meta.filename), fs.existsSync('/nowhere')]).toEqual([false, false])
  })

  test.for(Object.keys(KEPT))('memfs answers for %s, kept at load', async (name) => {
    configure({ warnings: 'fail' })
    fake(fs, memfs({ '/nowhere/a.txt': '' }).fs, { loose: true, strict: true })
    expect(await KEPT[name]('/nowhere/a.txt')).toBe('/nowhere/a.txt')
  })

  test('without it, such a fake is refused with the fix', () => {
    expect(() => fake(fs, memfs().fs)).toThrow('give it `loose: true`')
    expect(() => fake(Users, { other() {} }, { loose: true })).toThrow('has no name in common')
  })

  test('a function that it lacks is told, refused or allowed', () => {
    configure({ warnings: 'fail' })
    const countWith = (options) => () =>
      isolated(() => (fake(Users, { find() {}, other() {} }, { loose: true, ...options }), users.count()))
    expect(countWith({})).toThrow(/a loose fake that lacks count, so the real one ran at blank-and-loose\.test\.ts:\d+/)
    expect(countWith({ strict: true })).toThrow('the strict fake leaves it out')
    expect([countWith({ strict: false })(), countWith({ blank: true })()]).toEqual([2, undefined])
  })

  test('a stub tells of it too', () => {
    configure({ warnings: 'fail' })
    const using = (use, options) => () =>
      isolated(() => use(stub(Users, { find() {}, other() {} }, { loose: true, ...options })))
    expect(using((double) => double.count())).toThrow(
      /a loose stub that lacks count, so the real one ran at .*blank-and-loose\.test\.ts:\d+/,
    )
    expect(using((double) => new double.Client())).toThrow('lacks Client')
    expect(using((double) => double.count(), { strict: false })()).toBe(2)
    expect(using((double) => (mock(double, 'count', 5), double.count()))()).toBe(5)
  })
})
