import { mockable } from 'ts-mockable'
import * as T from 'ts-mockable/test'
import { expect, test } from 'vitest'
import * as Users from './app/users.ts'
import { failureOf } from './failure.ts'

const outsideAnyTest = failureOf(() => T.mock(Users, 'count', 1))

test('mocking outside any test says how to set the runner up', () => {
  expect(outsideAnyTest.message).toMatch(/mock\(\) was called outside any test.*ts-mockable\/vite/)
})

test.each([
  ['an unknown name', () => T.mock(Users, 'cuont', 1), 'has no "cuont". Did you mean "count"?'],
  ['an unknown name in a chain', () => T.mock(Users, 'count', 1).mock('fnid'), 'Did you mean "find"?'],
  ['an unknown name in an assertion', () => T.refuteCalled(Users, 'svae'), 'Did you mean "save"?'],
  ['a target that is not there', () => T.mock(undefined, 'count'), 'import * as'],
  ['a function with no owner', () => T.mock(Users.count, () => 1), "as in mock(Mailer, 'send')"],
  ['an assertion on a plain value', () => T.refuteCalled(Users, 'limit'), 'only calls are recorded'],
  ['args on a plain value', () => T.mock(Users, 'limit', 1, { args: [] }), 'Drop them'],
  ['a method on its class', () => T.mock(Users.Client, 'url', ''), 'or the prototype'],
  ['a function in place of its module', () => T.mock(Users.count, 'one'), "mock(Module, 'default')"],
  ['an empty sequence', () => T.sequence(), 'needs at least one answer'],
  ['an empty cycle', () => T.cycle(), 'such as cycle(1, 2)'],
  ['a negative times', () => T.assertCalled(Users, 'count', { times: -1 }), 'whole number, 0 or more'],
  ['a fractional times', () => T.expectCall(Users, 'count', 1, { times: 1.5 }), 'whole number, 0 or more'],
  ['a reversed times', () => T.called(Users, 'count', { times: { atLeast: 5, atMost: 3 } }), 'Swap them'],
  ['an empty times', () => T.called(Users, 'count', { times: {} }), '{ atLeast }'],
  ['an empty oneOf', () => T.called(Users, 'count', { times: { oneOf: [] } }), 'List the counts'],
  ['a mock for no calls', () => T.mock(Users, 'count', 1, { times: 0 }), 'use expectCall()'],
  ['arity against args', () => T.mock(Users, 'find', 1, { args: [1], arity: 2 }), 'Drop `arity`'],
  ['args that are no array', () => T.mock(Users, 'find', 1, { args: 1 }), '{ args: [1] }'],
  ['arguments in place of options', () => T.assertCalled(Users, 'find', [1]), '{ args: [...] }'],
  ['an unknown option', () => T.assertCalled(Users, 'find', { time: 1 }), 'Did you mean "times"?'],
  ['an unknown option of fake', () => T.fake(Users, { count: () => 1 }, { strcit: true }), 'Did you mean "strict"?'],
  ['an empty fake', () => T.fake(Users, {}), 'would change nothing'],
  ['a stub of a lone function', () => T.stub(() => {}), 'stub({ onDone }).onDone'],
  ['passthrough with loose arguments', () => T.passthrough(1), 'as one array'],
  ['is with a value', () => T.is(1), 'write the value itself'],
  [
    'an async predicate',
    () => [mockable(Users).find(1), T.called(Users, 'find', { args: [T.is(async () => false)] })],
    'Make it synchronous',
  ],
  ['an empty captor', () => T.capture().value, 'no call has matched it'],
  ['one step in assertOrder', () => T.assertOrder([Users, 'find']), 'two or more steps'],
  ['a wait for no calls', () => T.waitForCall(Users, 'find', { times: 0 }), 'use refuteCalled()'],
  ['a negative timeout', () => T.waitForCall(Users, 'find', { timeout: -1 }), 'milliseconds'],
  ['calling a spy', () => T.spy(Users, 'find')(), 'use stub('],
  ['a missing token', () => T.enterScope(undefined, () => {}), 'skip enterScope() when none came'],
  ['bind with no function', () => T.bind(), 'needs a function'],
  ['isolated with a promise', () => T.isolated(Promise.resolve()), 'needs a function'],
  ['listening to a plain object', () => T.listen({}), 'needs an EventEmitter'],
  ['a path with a wrong key', () => T.inject({ pool: {} }, ['poll']), 'Did you mean "pool"?'],
  ['a path through nothing', () => T.replace({ a: null }, ['a', 'b'], 1), 'Shorten the path'],
  ['a path as a string', () => T.replace({ a: 1 }, 'a', 1), 'array of one or more keys'],
  ['a limit of none', () => T.configure({ maxCalls: 0 }), 'whole number above 0'],
  ['an unknown kind of warning', () => T.configure({ warnings: true }), "'print', 'fail' or 'ignore'"],
  ['validate with no target', () => T.validate(), 'needs a module or an object'],
])('%s is refused with the fix', (_, act, fix) => {
  const { message, name } = failureOf(act)
  expect(message).toContain(fix)
  expect([name, message.startsWith('ts-mockable: ')]).toEqual(['Error', true])
})
