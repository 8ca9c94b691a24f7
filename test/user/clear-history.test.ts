import { mockable } from 'ts-mockable'
import {
  assertCalled,
  callCount,
  clearHistory,
  history,
  isolated,
  mock,
  refuteCalled,
  sequence,
  spy,
} from 'ts-mockable/test'
import { expect, test } from 'vitest'
import * as Mailer from './app/mailer.ts'
import * as Users from './app/users.ts'
import * as Prices from './auto/prices.ts'

const users = mockable(Users)
const callAll = () => [users.count(), users.find(1), mockable(Mailer).verify('ada')]
const counts = () => [callCount(Users, 'count'), callCount(Users, 'find'), callCount(Mailer, 'verify')]

test.for([
  ['everything', () => clearHistory(), [0, 0, 0]],
  ['a target', () => clearHistory(Users), [0, 0, 1]],
  ['a function', () => clearHistory(Users, 'find'), [1, 0, 1]],
  ['a spy', () => spy(Users, 'count').mockClear(), [0, 1, 1]],
])('forgets the calls of %s, and goes on recording', ([, clear, left]) => {
  callAll()
  clear()
  expect(counts()).toEqual(left)
  callAll()
  expect(counts()).toEqual(left.map((count) => count + 1))
})

test("keeps the mocks, their positions, and other scopes' calls", () => {
  mock(Users, 'count', sequence(1, 2, 3))
  users.count()
  isolated(() => clearHistory())
  assertCalled(Users, 'count')
  clearHistory()
  expect(users.count()).toBe(2)
})

test('forgets a call that is still running', () => {
  mock(Users, 'count', () => (clearHistory(), 5))
  expect([users.count(), history(Users)]).toEqual([5, []])
})

test('forgets that calls went unrecorded, but only those so far, and only of what was named', () => {
  Prices.total('a')
  Prices.factorial(2)
  clearHistory(Prices, 'base')
  refuteCalled(Prices, 'base')
  expect(() => refuteCalled(Prices, 'factorial')).toThrow('were not recorded')
  Prices.total('a')
  expect(() => refuteCalled(Prices, 'base')).toThrow('were not recorded')
})

test('misuse says the fix', () => {
  expect(() => clearHistory(Users, 'fnid')).toThrow('Did you mean "find"?')
  expect(() => clearHistory(undefined)).toThrow('needs a module or an object')
})
