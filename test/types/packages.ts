// The shapes that the types of popular packages have.
import * as Execa from 'execa'
import ky from 'ky'
import { _, assertCalled, is, mock, partial, rejects, resolves, sequence } from 'ts-mockable/test'

// A subclass of Promise, as API clients return, and a thenable, as query builders do.
declare class Pending<T> extends Promise<T> {
  private readonly response: unknown
  withResponse(): Promise<{ data: T }>
}
interface Query<T> extends PromiseLike<T> {
  where(column: string): Query<T>
  first(): Promise<{ id: number; name: string }>
}
declare const Client: {
  model(id: string): Pending<{ id: string; owner: string }>
  chat(options: { stream: true }): Pending<AsyncIterable<string>>
  chat(options: { stream?: false }): Pending<{ choices: { text: string; index: number }[] }>
  users(): Query<{ id: number; name: string }[]>
}

mock(Client, 'model', resolves({ id: 'a', owner: 'Ada' }))
mock(Client, 'model', sequence(rejects(new Error('busy')), resolves({ id: 'a', owner: 'Ada' })))
mock(Client, 'model', (id) => resolves({ id, owner: 'Ada' }))
mock(Client, 'chat', resolves(partial({ choices: [{ text: 'Hello' }] })))
mock(Client, 'users', resolves([{ id: 1, name: 'Ada' }]))
mock(Execa, 'execa', resolves(partial({ stdout: 'main' })))
// @ts-expect-error A wrong value.
mock(Client, 'model', resolves(42))
// @ts-expect-error A wrong value for a thenable.
mock(Client, 'users', resolves([{ id: '1', name: 'Ada' }]))

// Arguments whose type holds arrays of itself.
type Json = string | number | readonly Json[] | { readonly [key: string]: Json }
declare const Api: { send(body: Json): void; tag(names: string[], rows: { id: number }[]): void }

assertCalled(Execa, 'execa', { args: ['git', ['status']] })
assertCalled(Execa, 'execa', { args: ['git', ['status', _], { cwd: _ }] })
assertCalled(Api, 'send', { args: [[1, _, { ids: [_] }]] })
assertCalled(Api, 'tag', { args: [[is((name) => name.length > 1)], [{ id: is((id) => id.toFixed() === '1') }]] })
partial<{ body: Json }>({ body: [1, ['two']] })
// @ts-expect-error A wrong argument.
assertCalled(Execa, 'execa', { args: ['git', [1]] })
// @ts-expect-error A wrong element.
assertCalled(Api, 'send', { args: [[[true]]] })

// A part of a promise with methods of its own, of a thenable, and of the result of any overload.
interface Db {
  from(table: string): { count(): number; drop(): void }
  from(tables: string[]): { join(): void; split(): void }
}

mock(ky, 'get', partial({ text: async () => 'Hello' }))
mock(Client, 'users', partial({ first: async () => ({ id: 1 }) }))
partial<typeof Client>({ users: async () => [{ id: 1 }], model: async () => ({ id: 'a' }) })
partial<Db>({ from: () => ({ count: () => 3 }) })
partial<Db>({ from: (table: string) => ({ count: () => table.length }) })
partial<Db>({ from: () => ({ join: () => {} }) })
// @ts-expect-error A wrong result.
partial<Db>({ from: () => ({ count: () => 'three' }) })
// @ts-expect-error A wrong result of a promise's own method.
mock(ky, 'get', partial({ text: async () => 1 }))
// @ts-expect-error A wrong value in a subclass of Promise.
partial<typeof Client>({ model: async () => ({ id: 1 }) })
// @ts-expect-error A wrong value in a thenable.
partial<typeof Client>({ users: async () => [{ id: 'one' }] })
