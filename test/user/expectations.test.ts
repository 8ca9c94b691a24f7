import { AssertionError } from 'node:assert'
import { mockable } from 'ts-mockable'
import { expectCall, isolated, mock, MOCKED, restore, sequence, verify } from 'ts-mockable/test'
import { expect, test } from 'vitest'
import * as Users from './app/users.ts'
import { failureOf } from './failure.ts'

const users = mockable(Users)

test('expectations queue in order, ahead of a later mock, which covers the extra calls', () => {
  expectCall(Users, 'count', sequence('a', 'b'), { times: 2 })
  expectCall(Users, 'count')
  mock(Users, 'count', 'plain')
  expect([users.count(), users.count(), users.count(), users.count()]).toEqual(['a', 'b', MOCKED, 'plain'])
})

test('with `args`, each takes its own calls, and others fall through', () => {
  expectCall(Users, 'list', 'one', { args: [1] })
  expectCall(Users, 'list', 'two', { args: [2], times: { atLeast: 1 } })
  expect([users.list(2), users.list(3), users.list(1), users.list(2)]).toEqual(['two', [3], 'one', 'two'])
})

test('a missing call fails the block at its end, sync or async', async () => {
  expect(() => isolated(() => expectCall(Users, 'count', 1))).toThrow(AssertionError)
  await expect(isolated(async () => expectCall(Users, 'count', 1))).rejects.toThrow('Expected count 1 time')
})

test.fails('a missing call fails the test at its end', () => {
  expectCall(Users, 'count', 1)
})

test('every unmet expectation is reported', () => {
  const { errors } = failureOf(() => isolated(() => [expectCall(Users, 'count'), expectCall(Users, 'find')]))
  expect(errors.map(({ message }) => message.split(' ')[1])).toEqual(['count', 'find'])
})

test('an extra call throws, and still fails the block when the code swallows it', () => {
  let swallowed
  const error = failureOf(() =>
    isolated(() => {
      expectCall(Users, 'count', 1)
      users.count()
      swallowed = failureOf(users.count)
    }),
  )
  expect(error).toBe(swallowed)
  expect(error.message).toContain('one too many')
})

test('times: 0 forbids the call, even over a plain mock', () => {
  const forbid = (act) => isolated(() => [mock(Users, 'save', 1), expectCall(Users, 'save', 2, { times: 0 }), act()])
  forbid(users.count)
  expect(() => forbid(users.save)).toThrow('Users.save 0 times')
})

test('verify checks now', () => {
  expectCall(Users, 'count', 1)
  expect(verify).toThrow(AssertionError)
  users.count()
  verify()
})

test("a block's own error wins over its unmet expectations, and restore drops them", () => {
  expect(() => isolated(() => [expectCall(Users, 'count'), Users.explode()])).toThrow('real failure')
  isolated(() => [expectCall(Users, 'count'), restore(Users)])
})
