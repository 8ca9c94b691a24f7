import { AssertionError } from 'node:assert'
import { mockable } from 'ts-mockable'
import {
  _,
  assertCalled,
  assertOrder,
  callCount,
  called,
  mock,
  refuteCalled,
  spy,
  throws,
  waitForCall,
  isolated,
} from 'ts-mockable/test'
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import * as Mailer from './app/mailer.ts'
import { signup } from './app/signup.ts'
import * as Users from './app/users.ts'
import { failureOf } from './failure.ts'

const users = mockable(Users)

test.each([
  [undefined, true],
  [3, true],
  [2, false],
  [0, false],
  [{ atLeast: 3 }, true],
  [{ atLeast: 4 }, false],
  [{ atMost: 3 }, true],
  [{ atMost: 2 }, false],
  [{ atLeast: 3, atMost: 5 }, true],
  [{ atLeast: 0, atMost: 2 }, false],
  [{ oneOf: [3, 5] }, true],
  [{ oneOf: [2, 4] }, false],
])('after three calls, times %j holds: %s; refuteCalled is the exact negation', (times, holds) => {
  for (const id of [1, 2, 3]) users.find(id)
  const [passing, failing] = holds ? [assertCalled, refuteCalled] : [refuteCalled, assertCalled]
  passing(Users, 'find', { times })
  expect(() => failing(Users, 'find', { times })).toThrow(AssertionError)
  expect(called(Users, 'find', { times })).toBe(holds)
})

test('callCount counts by args and by arity, and f() is not f(undefined)', () => {
  users.list()
  users.list(undefined)
  users.list(1)
  const counts = [{}, { arity: 0 }, { args: [] }, { args: [undefined] }, { args: [_] }, { arity: 2 }].map((filter) =>
    callCount(Users, 'list', filter),
  )
  expect(counts).toEqual([3, 1, 1, 1, 2, 0])
})

test('an unmarked call is not seen', () => {
  Users.count()
  refuteCalled(Users, 'count')
})

test("a failure's stack starts in the test", () => {
  const { stack } = failureOf(() => assertCalled(Users, 'count'))
  expect(stack.split('\n').find((line) => line.startsWith('    at '))).toContain('assertions.test.ts')
})

describe('assertOrder', () => {
  test('passes across modules, with other calls in between, and uses each call once', () => {
    users.find(1)
    users.count()
    signup('ada')
    users.find(2)
    assertOrder([Users, 'find'], [Mailer, 'send', { args: ['ada', _] }], [Users, 'find'])
    expect(() => assertOrder([Mailer, 'send'], [Users, 'find', { args: [1] }])).toThrow('came only before')
    expect(() => assertOrder([Users, 'count'], [Users, 'count'])).toThrow(AssertionError)
    expect(() => assertOrder([Users, 'count'], [Users, 'save'])).toThrow('never called')
  })
})

describe('waitForCall', () => {
  test('resolves with the call once background work makes it, counting earlier ones', async () => {
    users.find(1)
    setTimeout(() => [users.find('other'), users.find(2)], 5)
    expect(await waitForCall(Users, 'find', { args: [expect.any(Number)], times: 2 })).toMatchObject({
      args: [2],
      value: { id: 2 },
    })
    expect(await waitForCall(Users, 'find')).toMatchObject({ args: [1] })
  })

  test('wakes, and times out, under fake timers', async () => {
    vi.useFakeTimers()
    onTestFinished(() => vi.useRealTimers())
    setTimeout(users.count, 60_000)
    const waiting = waitForCall(Users, 'count')
    vi.runAllTimers()
    expect(await waiting).toMatchObject({ value: 2 })
    await expect(waitForCall(Users, 'save', { timeout: 5 })).rejects.toThrow('within 5 ms')
  })

  test('fails its scope if nobody awaited it', () => {
    expect(() => isolated(() => void waitForCall(Users, 'count'))).toThrow('is an await missing?')
  })
})

describe('spy', () => {
  let suiteSpy
  beforeAll(() => void (suiteSpy = spy(Users, 'find')))

  test("works with the runner's matchers, live", () => {
    const find = spy(Users, 'find')
    expect(find).not.toHaveBeenCalled()
    mock(Users, 'count', throws(new Error('no')))
    users.find(1)
    failureOf(users.count)
    users.find(2)
    expect(find).toHaveBeenCalledTimes(2)
    expect(find).toHaveBeenNthCalledWith(1, _)
    expect(find).toHaveBeenLastCalledWith(2)
    expect(find).toHaveReturnedWith({ id: 1, name: 'user 1' })
    expect(find).toHaveBeenCalledBefore(spy(Users, 'count'))
    expect(spy(Users, 'count')).not.toHaveReturned()
    expect(() => expect(find).toHaveBeenCalledWith(3)).toThrow('users.find')
  })

  test('made in beforeAll, shows each test its own calls', () => {
    users.find(5)
    expect(suiteSpy.mock.calls).toEqual([[5]])
  })
})
