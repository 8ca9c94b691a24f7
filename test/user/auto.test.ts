import { setTimeout as sleep } from 'node:timers/promises'
import {
  assertCalled,
  bind,
  callCount,
  expose,
  fake,
  history,
  isolated,
  mock,
  real,
  refuteCalled,
  spy,
} from 'ts-mockable/test'
import { describe, expect, test } from 'vitest'
import * as Mailer from './app/mailer.ts'
import * as Users from './app/users.ts'
import * as Shop from './auto/index.ts'
import { report } from './auto/lazy.ts'
import * as Prices from './auto/prices.ts'
import * as Round from './auto/round.ts'
import { outer } from './auto/traced.ts'
import * as Unnamed from './auto/unnamed.ts'
import { failureOf } from './failure.ts'

test('imported functions, members and classes can be mocked, and are always recorded', () => {
  mock(Users, 'count', 0).mock('Client', { url: () => 'mocked' })
  expect(Prices.audience()).toEqual([0, [1], 'mocked'])
  expect(history(Users).map(({ name, site }) => `${name} ${site}`)).toEqual(
    ['count', 'list', 'Client'].map((name) => `${name} auto/prices.ts:12`),
  )
})

test.concurrent.each([1, 2, 3, 4])(
  'imported, same-file and unexported functions are mocked apart in test %i',
  async (n) => {
    mock(Prices, 'base', n)
    mock(expose(Prices), 'withTax', (cents) => cents * 100).mock('discount', n)
    mock(Round, 'default', (value) => value + 10 * n)
    await sleep(5 - n)
    expect(Prices.total('tea')).toBe(111 * n)
    assertCalled(Prices, 'base', { args: ['tea'], times: 1 })
    assertCalled(expose(Prices), 'withTax', { args: [n], times: 1 })
  },
)

test('a same-file call is recorded only once it is spied on, and asserting on an unrecorded one is an error', () => {
  isolated(() => {
    refuteCalled(Prices, 'factorial')
    Prices.factorial(3)
    for (const look of [assertCalled, refuteCalled, callCount, history]) {
      expect(() => look(Prices, 'factorial')).toThrow(/were not recorded.*Call spy\(target, "factorial"\)/)
    }
  })
  const factorial = spy(Prices, 'factorial')
  expect(Prices.factorial(3)).toBe(6)
  expect(factorial.mock.calls).toEqual([[2], [1]])
})

test('a late same-file call does not fall through to a function that its scope had mocked', () => {
  const late = isolated(() => (mock(Prices, 'base', 1), bind(Prices.total)))
  expect(() => late('tea')).toThrow('base was reached from')
})

test('a dynamic import, and a member destructured from an import, count as imports', async () => {
  mock(Users, 'count', 'a').mock('list', 'b')
  mock(Mailer, 'verify', 'c')
  expect(await report()).toEqual(['a', 'b', 'c'])
})

test('a fake builds on the real function', () => {
  fake(Prices, { base: (sku) => real(Prices).base(sku) + 1 })
  expect(Prices.total('a')).toBe(202)
})

describe('expose', () => {
  test('gives the unexported functions to call, and adds no export', () => {
    expect(expose(Prices).withTax(2)).toBe(4)
    expect(Object.keys(expose(Prices))).toEqual(['withTax', 'discount'])
    expect(Object.keys(Prices).sort()).toEqual(['audience', 'base', 'factorial', 'roundOften', 'total'])
  })

  test('knows a module by an unnamed default export, and tells one from those it re-exports', () => {
    mock(expose(Unnamed), 'secret', 'mocked')
    expect([Unnamed.default(), Unnamed.default.name, Round.default.name]).toEqual(['mocked', 'default', 'default'])
    expect(Object.keys(expose(Shop))).toEqual(['title'])
  })

  test('throws for an unknown name, and lists those that exist', () => {
    const message =
      'auto/prices.ts has no unexported function "withTx". Did you mean "withTax"? It has: withTax, discount.'
    expect(() => expose(Prices).withTx).toThrow(message)
    expect(() => mock(expose(Prices), 'withTx', 1)).toThrow(message)
    expect(() => expose(Prices).base).toThrow('It is exported')
    expect(() => expose(Users)).toThrow('add it to the `auto` option')
  })
})

test('a mock reaches a site that has become hot enough to stop checking', () => {
  expect(Prices.roundOften(1_000_000)).toBe(1_000_000)
  isolated(() => {
    mock(Round, 'default', 5)
    expect(Prices.roundOften(2)).toBe(10)
  })
  expect(Prices.roundOften(1_000_000)).toBe(1_000_000)
  mock(Round, 'default', 7)
  expect(Prices.roundOften(1)).toBe(7)
})

test("a recorded call leaves room for the program's own frames in a stack trace", () => {
  const frames = failureOf(outer).stack.split('\n').slice(1, 9)
  const own = frames.filter((frame) => !frame.includes('ts-mockable/dist')).slice(0, 4)
  expect(own.map((frame) => /(\w+) \(/.exec(frame)[1])).toEqual(['explode', 'inner', 'middle', 'outer'])
})
