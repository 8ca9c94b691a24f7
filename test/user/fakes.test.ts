import fs from 'node:fs'
import { readFile } from 'node:fs/promises'
import { mockable } from 'ts-mockable'
import { assertCalled, expectCall, fake, history, isolated, mock, real, refuteCalled, stub } from 'ts-mockable/test'
import { describe, expect, test } from 'vitest'
import * as Users from './app/users.ts'
import { client } from './app/users.ts'

const users = mockable(Users)

describe('fake', () => {
  test('answers for what it has, lets the rest fall through, and yields to a later mock', () => {
    const handle = fake(Users, { count: () => 0, find: (id) => real(users).find(id + 1), limit: 1 })
    expect([users.count(), users.find(1).id, users.limit, users.list(1)]).toEqual([0, 2, 1, [1]])
    assertCalled(Users, 'find', { times: 1 })
    mock(Users, 'count', 5)
    handle.restore()
    expect([users.count(), users.limit]).toEqual([5, 10])
  })

  test('may be an instance with private state', () => {
    class Counter {
      #count = 0
      helper = () => ++this.#count
      count() {
        return this.helper()
      }
    }
    fake(Users, new Counter())
    expect([users.count(), users.count()]).toEqual([1, 2])
  })

  test('when strict, throws for a function that it leaves out', () => {
    fake(Users, { count: () => 0 }, { strict: true })
    expect(() => users.find(1)).toThrow('find was called, but the strict fake leaves it out')
    expect([users.count(), users.limit]).toEqual([0, 10])
  })

  test('when strict, covers nested objects, singletons and statics, but not data, and yields to mocks', () => {
    mock(fs.promises, 'readFile', 'mocked')
    const handle = fake(fs, {}, { strict: true })
    fake(Users, {}, { strict: true })
    expect(() => mockable(fs).promises.stat('.')).toThrow('stat was called, but the strict fake')
    expect(() => mockable(client).url()).toThrow('strict fake')
    expect(() => mockable(Users).Client.create()).toThrow('strict fake')
    expect([mockable(fs).promises.readFile('a'), mockable(fs).constants.F_OK]).toEqual(['mocked', 0])
    handle.restore()
    return mockable(fs).promises.stat('.')
  })

  test('of a nested object is recorded on the original too, and the latest rule wins', () => {
    mock(client, 'url', 'earlier')
    const double = { url: () => 'fake' }
    fake(Users, { client: double })
    expect(mockable(Users).client.url()).toBe('fake')
    mock(client, 'url', 'later')
    expect(mockable(client).url()).toBe('later')
    for (const target of [client, double]) assertCalled(target, 'url', { times: 2 })
  })

  test('of `fs`, when strict, covers `node:fs/promises`', () => {
    fake(fs, {}, { strict: true })
    expect(() => mockable(readFile)('absent')).toThrow('readFile was called, but the strict fake')
  })

  test('is checked like a global mock, and then sets nothing', () => {
    expect(() => fake(Users, { count: () => 0, fnid: () => 0 })).toThrow('"fnid". Did you mean "find"?')
    expect(users.count()).toBe(2)
  })
})

describe('stub', () => {
  test('is recorded, mockable and assertable with no marker', () => {
    const logger = stub({
      lines: 0,
      warn(text) {
        return `${++this.lines}: ${text}`
      },
    })
    const { warn } = logger
    expect([logger.warn('a'), warn('b'), logger.lines]).toEqual(['1: a', '2: b', 2])
    expectCall(logger, 'warn', 'mocked', { args: ['c'] })
    expect(logger.warn('c')).toBe('mocked')
    expect(history(logger, 'warn').map(({ args }) => args[0])).toEqual(['a', 'b', 'c'])
  })

  test('of an original falls through to it, but shares neither mocks nor history with it', () => {
    const double = stub(Users, { count: () => 0 })
    mock(Users, 'list', 'module only')
    mock(double, 'save', 'double only')
    expect([double.count(), double.list(1), double.save(), users.save()]).toEqual([0, [1], 'double only', 'saved'])
    refuteCalled(Users, 'list')
  })

  test('of an instance passes instanceof, reaches private fields, and can be awaited', async () => {
    const double = await stub(new Users.Client('u'), {})
    expect([double instanceof Users.Client, double.url()]).toEqual([true, 'u'])
  })

  test('when strict, throws for what it leaves out, until that is mocked', () => {
    const double = stub(Users, { count: () => 0 }, { strict: true })
    expect(() => double.find(1)).toThrow('the strict stub leaves it out')
    mock(double, 'find', 'mocked')
    expect(double.find(1)).toBe('mocked')
    expect(() => stub(Users, { cuont: () => 0 })).toThrow('Did you mean "count"?')
  })

  test('covers its nested objects of functions, and its calls to itself', () => {
    const settings = { url: 'a' }
    const db = stub({
      settings,
      user: { remove: () => 'removed' },
      purge() {
        return this.user.remove()
      },
    })
    mock(db.user, 'remove', 'mocked')
    expect(db.purge()).toBe('mocked')
    assertCalled(db.user, 'remove', { times: 1 })
    expect(db.settings).toBe(settings)
    expect(() => stub(Users, {}, { strict: true }).client.url()).toThrow('the strict stub leaves it out')
  })

  test('keeps a history per scope, and records once when also marked', () => {
    const clock = stub({ now: () => 1 })
    isolated(() => clock.now())
    mockable(clock).now()
    assertCalled(clock, 'now', { times: 1 })
  })
})

test('gives a stub the same plain data, even if a function is hidden on it', () => {
  const settings = Object.defineProperty({ retries: 3 }, 'toJSON', { value: () => 'settings' })
  expect(stub({ settings }, {}).settings).toBe(settings)
})
