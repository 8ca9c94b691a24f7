import * as childProcess from 'node:child_process'
import * as fs from 'node:fs'
import {
  cycle,
  expectCall,
  fake,
  is,
  mock,
  passthrough,
  rejects,
  resolves,
  restore,
  returns,
  sequence,
  stub,
  throws,
  validate,
  verify,
  _,
} from 'ts-mockable/test'
import { expectTypeOf } from 'vitest'
import * as Users from './subjects.js'

const ada = { id: 1, name: 'Ada' }

// Values, implementations and answers.
mock(Users, 'count', 3).mock('find', ada).mock('limit', 99).mock('mode', 'safe').restore()
mock(Users, 'find')
mock(Users, 'find', (id) => ({ id: expectTypeOf(id).toEqualTypeOf<number>() ? id : 0, name: '' }))
mock(Users, 'find', (id) => (id === 1 ? ada : passthrough()))
mock(Users, 'find', passthrough([2]))
mock(Users, 'find', throws(new Error()), { args: [is((id) => id > 1)], times: 2 })
mock(
  Users,
  'subscribe',
  returns(() => {}),
)
mock(Users, 'log', () => [1].push(2))
mock(Users, 'log', undefined)
mock(
  Users,
  'count',
  sequence(1, throws('x'), () => 2, cycle(3, 4), passthrough()),
)
mock(
  Users,
  'find',
  sequence(ada, (id) => ({ id, name: id.toFixed() })),
)
mock(Users, 'limit', cycle(1, 2))

// Async functions.
mock(Users, 'load', resolves(ada))
mock(Users, 'load', async (id) => ({ id, name: '' }))
mock(Users, 'load', async (id) => (id === 1 ? ada : passthrough()))
mock(Users, 'load', sequence(rejects(new Error()), resolves(ada)))
mock(Users, 'save', resolves(), { args: [{ id: 1, name: _ }] })
mock(globalThis, 'fetch', resolves(new Response()))

// Overloads, generics and classes.
declare const Lists: {
  pick<T>(from: Record<string, T> | null, count?: number): T[]
  pick<T extends object>(from: T | null, count?: number): T[keyof T][]
}
mock(Lists, 'pick', ['a']).mock('pick', Lists.pick)
expectCall(Lists, 'pick', [])
// @ts-expect-error the count is a number
mock(Lists, 'pick', [], { args: [null, 'two'] })
mock(Users, 'parse', 1).mock('parse', 'one').mock('parse', true)
mock(Users, 'parse', (text: string) => text.length)
mock<typeof Users, 'parse'>(Users, 'parse', (text: string) => text.length).mock<'parse'>(
  'parse',
  (text: string) => text.length,
)
expectCall<typeof Users, 'parse'>(Users, 'parse', (text: string) => text.length, { times: 2 })
mock<typeof Users, 'parse'>(Users, 'parse', (input) => (typeof input === 'string' ? 1 : true))
mock(Users, 'parse', (input) => (typeof input === 'string' ? 1 : true))
mock(Users, 'parse', 'one', { args: ['1', true] })
mock(Users, 'first', (items) => items[0])
  .mock('first', 'a')
  .mock('identity', (value) => value)
  .mock('identity', ada)
mock(fs, 'readFileSync', 'text').mock('readFileSync', (path) => String(path))
mock(fs.promises, 'readFile', resolves('text'))
mock(childProcess, 'execFileSync', 'main\n', { args: ['git', _, _] })
mock(Users, 'Client', new Users.Client(''))
mock(Users, 'Client', class extends Users.Client {})
mock(Users, 'Client', (url) => ({ url, get: async () => url }))
mock(Users.Client, 'create', new Users.Client(''))
mock(new Users.Vault(), 'open', true)

// @ts-expect-error a name that the target lacks
mock(Users, 'cuont', 3)
// @ts-expect-error the same, in a chain
mock(Users, 'count', 3).mock('fnid', ada)
// @ts-expect-error a wrong value
mock(Users, 'count', 'three')
// @ts-expect-error a wrong plain value
mock(Users, 'limit', 'ten')
// @ts-expect-error a value outside the union
mock(Users, 'mode', 'slow')
// @ts-expect-error a wrong result
mock(Users, 'find', (id) => id)
// @ts-expect-error a wrong parameter
mock(Users, 'find', (id: string) => ({ id: 1, name: id }))
// @ts-expect-error a wrong argument
mock(Users, 'find', ada, { args: ['1'] })
// @ts-expect-error a promise is needed
mock(Users, 'load', ada)
// @ts-expect-error a promise of the wrong thing
mock(Users, 'load', resolves(1))
// @ts-expect-error a promise from a function that is not async
mock(Users, 'count', rejects(new Error()))
// @ts-expect-error a wrong step
mock(Users, 'count', sequence(1, 'two'))
// @ts-expect-error a wrong step
mock(Users, 'count', cycle(returns('one')))
// @ts-expect-error wrong arguments for the original
mock(Users, 'find', passthrough(['2']))
// @ts-expect-error fits no overload
mock(Users, 'parse', [1])
// @ts-expect-error one overload's parameters with another's result
mock(Users, 'parse', (_bytes: Uint8Array) => 'text')
// @ts-expect-error the same, with type arguments
mock<typeof Users, 'parse'>(Users, 'parse', (_bytes: Uint8Array) => 'text')
// @ts-expect-error a wrong instance
mock(Users, 'Client', { url: 1 })
// @ts-expect-error an unknown option
mock(Users, 'count', 3, { once: true })

expectCall(Users, 'load', resolves(ada), { args: [1], times: { atLeast: 1 } })
expectCall(Users, 'parse', (text: string) => text.length)
// @ts-expect-error not a function
expectCall(Users, 'limit', 1)
// @ts-expect-error a wrong result
expectCall(Users, 'count', 'three')

fake(Users, { find: (id) => ({ id, name: id.toFixed() }), limit: 1 }, { strict: true }).restore()
fake(fs, { readFileSync: () => 'text', existsSync: (path) => path === 'a' })
fake(Users, {
  parse: (text: string) => text.length,
  identity: () => 1,
  log: () => 1,
  Client: class extends Users.Client {},
})
fake(Users, Users)
mock(stub({ count: () => 0, ok: () => true }), 'count', 5).mock('ok', false)
mock({ find: async (): Promise<Users.User | undefined> => ada }, 'find', resolves())
// @ts-expect-error a wrong parameter
fake(Users, { find: (id: 1) => ({ id, name: '' }) })
// @ts-expect-error an export that the original lacks
fake(Users, { count: () => 1, cuont: () => 1 })
// @ts-expect-error a wrong result
fake(Users, { count: () => 'one' })

expectTypeOf(stub(Users, { count: () => 1 })).toEqualTypeOf<typeof Users>()
expectTypeOf(stub({ warn: (text: string) => text.length }).warn('')).toEqualTypeOf<number>()
expectTypeOf(stub<Users.Client>({ get: async (path) => path })).toEqualTypeOf<Users.Client>()
// @ts-expect-error a wrong result
stub(Users, { count: () => 'one' })

restore()
restore(Users, 'count')
// @ts-expect-error a name that the target lacks
restore(Users, 'cuont')
expectTypeOf(validate(Users)).toEqualTypeOf<boolean>()
// @ts-expect-error it takes nothing
verify(Users)
