import * as childProcess from 'node:child_process'
import fs from 'node:fs'
import { jest } from '@jest/globals'
import { memfs } from 'memfs'
import { mockable } from 'ts-mockable'
import { clearHistory, clock, expectCall, fake, mock, partial, resolves, spy, stub, type Clock } from 'ts-mockable/test'
import plugin from 'ts-mockable/vite'
import { expectTypeOf, vi } from 'vitest'
import * as Users from './subjects.js'

declare const Db: {
  tables: { pets: { list(): string; drop(): void; size: number } }
  read(key: string): Promise<number>
  read(key: string, done: (value: number) => void): void
  Vault: typeof Users.Vault
}

// The runners' own mock functions.
mock(Users, 'find', vi.fn()).mock('load', jest.fn())
mock(globalThis, 'fetch', vi.fn())
mock(globalThis, 'fetch', jest.fn())
mock(
  Users,
  'count',
  vi.fn(() => 1),
)
expectCall(Users, 'find', jest.fn())
fake(Users, { find: vi.fn(), load: jest.fn(), count: vi.fn().mockReturnValue(1) })
const [viText, jestText] = [vi.fn(() => 'one'), jest.fn(() => 'one')]
// @ts-expect-error a wrong result
mock(Users, 'count', viText)
// @ts-expect-error a wrong result
mock(Users, 'count', jestText)

// Callbacks, and what `promisify` makes of them.
mock(fs, 'readFile', (_path, done) => done(null, Buffer.from('x')))
mock(fs, 'readFile', (_path, _options, done) => done(null, 'x'))
mock(childProcess, 'exec', (_command, done) => {
  done?.(null, 'out', '')
  return new childProcess.ChildProcess()
})
mock(childProcess, 'exec', resolves({ stdout: 'out', stderr: '' }))
mock(Db, 'read', async (_key: string) => 1)
mock(Db, 'read', (_key: string, done: (value: number) => void) => setTimeout(done, 1, 1))
// @ts-expect-error a wrong value for the callback
mock(fs, 'readFile', (_path, _options, done) => done(null, 1))
// @ts-expect-error a wrong result of the promisified function
mock(childProcess, 'exec', resolves({ stdout: 1, stderr: '' }))
// @ts-expect-error a wrong async result, though another overload returns void
mock(Db, 'read', async (_key: string) => 'one')

// Parts of things.
fake(Db.tables, { pets: { list: () => 'x' } })
fake(Db, { tables: { pets: { size: 1 } } })
// @ts-expect-error a wrong result, further in
fake(Db.tables, { pets: { list: () => 1 } })
// @ts-expect-error a wrong name, further in
fake(Db.tables, { pets: { list: () => 'x', lsit: () => 'x' } })

class FakeVault {
  open = () => true
}
mock(Db, 'Vault', FakeVault)
fake(Db, { Vault: FakeVault })
mockable(Db, { by: { Vault: FakeVault } })
// @ts-expect-error a public member is missing
mock(Db, 'Vault', class {})
// @ts-expect-error the same, in a global mock
mockable(Db, { by: { Vault: class {} } })

mock(globalThis, 'fetch', resolves(partial({ ok: true, json: async () => ({}) })))
mock(globalThis, 'fetch', async () => partial({ ok: true, headers: { get: () => null } }))
mock(Users, 'find', partial({ id: 1 }))
mock(Users, 'find', () => partial({ id: 1 }))
mock(Users, 'load', resolves(partial({ name: 'Ada' })))
expectTypeOf(partial<typeof Users.settings>({ retry: {} })).toEqualTypeOf<typeof Users.settings>()
Users.save(partial({ id: 1 }))
// @ts-expect-error a wrong name
mock(globalThis, 'fetch', resolves(partial({ okay: true })))
// @ts-expect-error a wrong type
mock(globalThis, 'fetch', resolves(partial({ ok: 'yes' })))
// @ts-expect-error a wrong name
mock(Users, 'find', partial({ di: 1 }))
// @ts-expect-error a wrong type, further in
partial<typeof Users.settings>({ retry: { attempts: '1' } })

// Blank and loose fakes.
fake(Users, {}, { blank: true })
fake(fs, memfs().fs, { loose: true, strict: true })
expectTypeOf(stub(fs, memfs().fs, { loose: true })).toEqualTypeOf<typeof fs>()
// @ts-expect-error only `loose` lets a wrong fake through
fake(Users, { count: () => 'one' }, { blank: true })
// @ts-expect-error the same
fake(Users, { count: () => 'one' }, { loose: false })

// The environment, the clock and the history.
mock(process.env, 'TIER', 'gold').mock('REGION', undefined)
// @ts-expect-error a variable is a string
mock(process.env, 'PORT', 80)

const time: Clock = clock({ now: new Date() })
expectTypeOf([time.advance(1), time.runAll()]).toEqualTypeOf<Promise<void>[]>()
expectTypeOf(time.now).toEqualTypeOf<number>()
time.set('2026-03-01')
// @ts-expect-error it is changed with `set`
time.now = 1
// @ts-expect-error an unknown option
clock({ start: 0 })

clearHistory()
clearHistory(Users, 'find')
expectTypeOf(spy(Users, 'find').mockClear().mock.calls).toEqualTypeOf<[id: number][]>()
// @ts-expect-error not a function
clearHistory(Users, 'limit')

plugin({ globalMocks: { vscode: { by: './vscode.ts', load: false }, 'node:fs': { by: 'memfs', loose: true } } })
// @ts-expect-error an entry needs `by`
plugin({ globalMocks: { vscode: { load: false } } })
