import os from 'node:os'
import { PassThrough } from 'node:stream'
import { mockable } from 'ts-mockable'
import { _, assertCalled, callCount, mock, MOCKED, restore, returns, sequence, throws } from 'ts-mockable/test'
import { beforeAll, describe, expect, test } from 'vitest'
import * as Users from './app/users.ts'
import { terminal } from './auto/settings.ts'

const users = mockable(Users)

test('a value is returned, and the original is untouched', () => {
  mock(Users, 'count', 3)
  expect([users.count(), Users.count()]).toEqual([3, 2])
})

test('a function is the implementation, and gets the real `this`', () => {
  mock(Users, 'find', function (id) {
    return [id, this === Users]
  })
  expect(users.find(7)).toEqual([7, true])
})

test('with no answer, the call returns MOCKED', () => {
  mock(Users, 'find')
  expect(users.find(1)).toBe(MOCKED)
})

test.each([undefined, null, false, 0, ''])('an answer of %s does not fall through', (answer) => {
  mock(Users, 'count', answer).mock('limit', answer)
  expect([users.count(), users.limit]).toStrictEqual([answer, answer])
})

test('`args` and `arity` choose calls, and the rest fall through', () => {
  mock(Users, 'list', 'one', { args: [1] }).mock('list', 'none', { arity: 0 })
  expect([users.list(1), users.list(), users.list(2), users.list(undefined)]).toEqual(['one', 'none', [2], [undefined]])
})

test('a rule with a filter beats a later one without; among equals the latest wins', () => {
  mock(Users, 'find', 'old one', { args: [1] })
  mock(Users, 'find', 'any one', { args: [_] })
  mock(Users, 'find', 'old').mock('find', 'new')
  expect([users.find(1), users.find()]).toEqual(['any one', 'new'])
})

test('`times` wears a rule out, and the one beneath takes over', () => {
  mock(Users, 'count', 9).mock('count', 1, { times: 2 })
  expect([users.count(), users.count(), users.count()]).toEqual([1, 1, 9])
})

test('an implementation may mock its own function for the next call', () => {
  mock(Users, 'count', () => (mock(Users, 'count', 2000), 1000))
  expect([users.count(), users.count()]).toEqual([1000, 2000])
})

test('a plain value can change from read to read, or throw', () => {
  mock(Users, 'limit', sequence(1, throws(new Error('no limit'))))
  expect(users.limit).toBe(1)
  expect(() => users.limit).toThrow('no limit')
})

test('a constructor is answered by an object, a factory or a class', () => {
  class Other {
    url = () => 'class'
  }
  mock(
    Users,
    'Client',
    sequence({ url: () => 'object' }, (url) => ({ url: () => url }), Other, 5),
  )
  const urls = [1, 2, 3].map(() => new (mockable(Users).Client)('factory').url())
  expect(urls).toEqual(['object', 'factory', 'class'])
  expect(() => new (mockable(Users).Client)()).toThrow('Answer with an object')
})

test('a function that is absent can be supplied', () => {
  const hooks = { onError: undefined }
  expect(mockable(hooks).onError?.()).toBeUndefined()
  mock(hooks, 'onError', returns('handled'))
  expect(mockable(hooks).onError?.()).toBe('handled')
})

test('an optional property that the object lacks can be mocked', () => {
  const stream = new PassThrough()
  mock(process.stdout, 'isTTY', true)
  mock(stream, 'columns', 40).mock('getColorDepth', 8)
  expect([...terminal(stream), mockable(stream).columns]).toEqual([true, 8, 40])
  assertCalled(stream, 'getColorDepth')
  restore(stream, 'columns')
  expect([mockable(stream).columns, 'columns' in stream]).toEqual([undefined, false])
  mock(process, 'send', true)
  expect(mockable(process).send?.('ready')).toBe(true)
})

test('a name that is likely to be wrong cannot', () => {
  expect(() => mock({ retries: 1 }, 'retires', 2)).toThrow('Did you mean "retries"?')
  for (const target of [Users, Users.Client, { send() {} }, os, globalThis])
    expect(() => mock(target, 'deliverEverything', 1)).toThrow('has no "deliverEverything"')
})

test('a handle restores its own chain and nothing else, and works with `using`', () => {
  mock(Users, 'count', 1)
  mock(Users, 'count', 5).mock('find', 'mocked').restore()
  {
    using _handle = mock(Users, 'count', 7)
    expect(users.count()).toBe(7)
  }
  expect([users.count(), users.find(1)]).toEqual([1, Users.find(1)])
})

describe('restore', () => {
  beforeAll(() => void mock(Users, 'save', 'suite'))

  test('drops one member, one target, or everything, but not the history or what a suite set', () => {
    const clock = { now: () => 'real' }
    mock(Users, 'count', 0).mock('list', 0).mock('save', 0)
    mock(clock, 'now', 0)
    const read = () => [users.count(), users.list(), users.save(), mockable(clock).now()]
    restore(Users, 'count')
    expect(read()).toEqual([2, 0, 0, 0])
    restore(Users)
    expect(read()).toEqual([2, [], 'suite', 0])
    restore()
    expect(read()).toEqual([2, [], 'suite', 'real'])
    expect(callCount(Users, 'count')).toBe(3)
  })
})
