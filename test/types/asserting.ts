import { EventEmitter } from 'node:events'
import { MessageChannel, Worker } from 'node:worker_threads'
import * as T from 'ts-mockable/test'
import { _, assertCalled, assertOrder, capture, is, same } from 'ts-mockable/test'
import { expect, expectTypeOf } from 'vitest'
import * as Users from './subjects.js'

const ada = { id: 1, name: 'Ada' }

assertCalled(Users, 'save', { args: [ada], times: { atLeast: 1, atMost: 2 } })
assertCalled(Users, 'save', { args: [{ id: is((id) => id > 0), name: expect.any(String) }, _], times: { oneOf: [1] } })
assertCalled(Users, 'save', { args: [same(ada)] })
assertCalled(Users, 'log', { args: ['a', 1, _] })
assertCalled(Users, 'parse', { args: [new Uint8Array()] })
assertCalled(Users, 'first', { args: [['a']] })
assertCalled(Users, 'Client', { args: ['url'] })
const listener = capture<(user: Users.User) => void>()
assertCalled(Users, 'subscribe', { args: [listener] })
assertCalled(Users, 'subscribe', { args: [capture()] })
listener.value(ada)
expectTypeOf(listener.values).toEqualTypeOf<((user: Users.User) => void)[]>()

// @ts-expect-error a name that the target lacks
assertCalled(Users, 'svae')
// @ts-expect-error not a function
T.refuteCalled(Users, 'limit')
// @ts-expect-error a wrong argument
assertCalled(Users, 'find', { args: ['1'] })
// @ts-expect-error a wrong member of an argument
T.called(Users, 'save', { args: [{ id: '1', name: _ }] })
// @ts-expect-error too many arguments
T.callCount(Users, 'find', { args: [1, 2] })
// @ts-expect-error a matcher of the wrong type
assertCalled(Users, 'find', { args: [is((text: string) => text === '')] })
// @ts-expect-error the same
assertCalled(Users, 'find', { args: [same('1')] })
// @ts-expect-error the same
assertCalled(Users, 'find', { args: [capture<string>()] })
// @ts-expect-error an unknown kind of count
assertCalled(Users, 'find', { times: { exactly: 1 } })

const [call] = T.history(Users, 'find')
expectTypeOf(call!.args).toEqualTypeOf<[id: number]>()
if (call?.outcome === 'returned') expectTypeOf(call.value).toEqualTypeOf<Users.User>()
for (const any of T.history(Users)) if (any.name === 'load') expectTypeOf(any.args).toEqualTypeOf<[id: number]>()
// @ts-expect-error a name that the target lacks
T.history(Users, 'fnid')

assertOrder([Users, 'find', { args: [1] }], [console, 'log'])
// @ts-expect-error a name from the other target
assertOrder([Users, 'find'], [console, 'find'])
// @ts-expect-error a wrong argument
assertOrder([Users, 'find', { args: ['1'] }], [console, 'log'])

expectTypeOf((await T.waitForCall(Users, 'find', { args: [_], timeout: 5 })).args).toEqualTypeOf<[id: number]>()
// @ts-expect-error a wrong argument
await T.waitForCall(Users, 'find', { args: ['1'] })
expectTypeOf(T.spy(Users, 'find').mock.calls).toEqualTypeOf<[id: number][]>()
expect(T.spy(Users, 'find')).toHaveBeenCalledWith(1)
// @ts-expect-error not a function
T.spy(Users, 'limit')

expectTypeOf(T.isolated(async () => 1)).toEqualTypeOf<Promise<number>>()
expectTypeOf(T.bind(Users.parse)).toEqualTypeOf<typeof Users.parse>()
expectTypeOf(T.enterScope(T.scopeToken(), () => 1)).toEqualTypeOf<number>()
// @ts-expect-error a token is a string
T.enterScope(undefined, () => 1)
// @ts-expect-error it takes nothing
T.share(true)
// @ts-expect-error an unknown setting
T.configure({ maxCall: 1 })
expectTypeOf(T.MOCKED).toEqualTypeOf<object>()

T.replace(Users.settings, ['retry', 'attempts'], 1)
T.replace(new Users.Vault(), ['secret', 'pin'], 1)
// @ts-expect-error a key that is not there
T.replace(Users.settings, ['retry', 'attemps'], 1)
// @ts-expect-error a wrong value
T.replace(Users.settings, ['retry', 'attempts'], 'one')

for (const channel of [new EventEmitter(), new EventTarget(), new MessageChannel().port1, new Worker('')]) {
  expectTypeOf(T.listen(channel)).toEqualTypeOf<T.Heard[]>()
}
// @ts-expect-error nothing is sent through it
T.listen(ada)
T.inject({ pool: { events: new EventEmitter() } }, ['pool', 'events'])
// @ts-expect-error a key that is not there
T.inject({ pool: { events: new EventEmitter() } }, ['pool', 'event'])

expectTypeOf(T.real(Users)).toEqualTypeOf<typeof Users>()
const internals = T.expose<{ round(cents: number): number }>(Users)
T.mock(internals, 'round', (cents) => cents + 1)
// @ts-expect-error a wrong result
T.mock(internals, 'round', 'one')
// @ts-expect-error a name that the type argument lacks
internals.floor(1)
T.mock(T.expose(Users), 'anything', 1)
