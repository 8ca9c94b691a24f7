import { mockable } from 'ts-mockable'
import {
  cycle,
  history,
  mock,
  passthrough,
  rejects,
  resolves,
  returns,
  sequence,
  throws,
  validate,
} from 'ts-mockable/test'
import { beforeAll, describe, expect, test } from 'vitest'
import * as Mailer from './app/mailer.ts'
import * as Users from './app/users.ts'
import { failureOf } from './failure.ts'

const users = mockable(Users)
const error = new Error('planned')
const take = (count, fn) => Array.from({ length: count }, () => fn())

test('returns gives a function back without calling it', () => {
  const unsubscribe = () => 'called'
  mock(Users, 'find', returns(unsubscribe))
  expect(users.find()).toBe(unsubscribe)
})

test('resolves, rejects and throws do as they are named', async () => {
  mock(Users, 'load', sequence(resolves(1), rejects(error))).mock('count', throws(error))
  await expect(users.load()).resolves.toBe(1)
  await expect(users.load()).rejects.toBe(error)
  expect(failureOf(() => users.count())).toBe(error)
})

test('rejects makes a new promise at each call', async () => {
  mock(Users, 'load', rejects(error))
  const [first, second] = [users.load(), users.load()]
  expect(first).not.toBe(second)
  await Promise.allSettled([first, second])
})

test('a sequence repeats its last answer, and a cycle starts again', () => {
  mock(
    Users,
    'count',
    sequence(1, () => 2, returns(3)),
  ).mock('find', cycle('a', 'b'))
  expect(take(5, users.count)).toEqual([1, 2, 3, 3, 3])
  expect(take(5, users.find)).toEqual(['a', 'b', 'a', 'b', 'a'])
})

test('sequences nest, and one answer object serves two mocks apart', () => {
  const steps = sequence(0, cycle(1, 2))
  mock(Users, 'count', steps).mock('find', steps)
  expect(take(5, users.count)).toEqual([0, 1, 2, 1, 2])
  expect(users.find()).toBe(0)
})

describe.concurrent('a sequence set for a suite', () => {
  beforeAll(() => void mock(Users, 'count', sequence(1, 2, 3)))

  test.each(['one', 'another'])('starts from the top in %s test', async () => {
    const first = users.count()
    await new Promise((resolve) => setTimeout(resolve))
    expect([first, users.count()]).toEqual([1, 2])
  })
})

test('passthrough calls the original, with the same arguments or with others', () => {
  mock(Users, 'list', sequence(passthrough(), passthrough(['changed'])))
  expect([users.list('given'), users.list('given')]).toEqual([['given'], ['changed']])
  expect(history(Users, 'list')[1].args).toEqual(['given'])
})

test('passthrough skips a global mock, constructs, and reads plain values', () => {
  mock(Users, 'count', passthrough())
    .mock('Client', passthrough(['other']))
    .mock('limit', passthrough())
  expect(mockable(Users, { by: { count: () => 0 } }).count()).toBe(2)
  expect([new (mockable(Users).Client)('url').url(), users.limit]).toEqual(['other', 10])
})

test('an implementation, async too, may return passthrough', async () => {
  mock(Users, 'list', (id) => (id ? passthrough([id * 2]) : 'guest')).mock('load', async () => passthrough())
  expect([users.list(0), users.list(2), await users.load(1)]).toEqual(['guest', [4], Users.find(1)])
})

test('history gives each outcome, and the very promise that was returned', () => {
  const promise = Promise.resolve(1)
  mock(Users, 'load', () => promise)
  users.load(1)
  const thrown = failureOf(() => users.explode())
  expect(history(Users)).toEqual([
    {
      name: 'load',
      args: [1],
      outcome: 'returned',
      value: promise,
      site: expect.stringMatching(/^answers\.test\.ts:\d+$/),
    },
    { name: 'explode', args: [], outcome: 'threw', value: thrown, site: expect.any(String) },
  ])
  expect(history(Users, 'load')[0].value).toBe(promise)
})

describe('validate', () => {
  const swallow = async (fn) => {
    try {
      await fn()
    } catch {
      // As the code under test might.
    }
  }

  test("is true after planned failures, and after the original's own", async () => {
    mock(Users, 'count', throws(error)).mock('load', rejects(error)).mock('explode', passthrough())
    mock(Users, 'find', async () => rejects(error)).mock('list', () => Promise.resolve('<rejected>'))
    for (const name of ['count', 'load', 'explode', 'find', 'list']) await swallow(users[name])
    expect(validate(Users)).toBe(true)
  })

  test.each([
    ['throws', () => JSON.parse('{')],
    ['is async and throws', async () => JSON.parse('{')],
    ['returns a promise that rejects', () => Promise.reject(error)],
  ])('is false, for that target alone, if an implementation %s', async (_, implementation) => {
    mock(Users, 'load', implementation)
    await swallow(users.load)
    expect([validate(Users), validate(Mailer)]).toEqual([false, true])
  })
})
