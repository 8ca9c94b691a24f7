import {
  _,
  assertCalled,
  expectCall,
  fake,
  history,
  is,
  mock,
  rejects,
  remote,
  resolves,
  scopeEnv,
  scopeHeaders,
} from 'ts-mockable/test'

const Payments = remote<typeof import('./remote-subject.js')>('src/payments.ts')

mock(Payments, 'charge', resolves({ id: 'ch_1' }), { args: [is((cents) => cents > 0)] })
mock(Payments, 'charge', async (cents) => ({ id: cents.toFixed() }))
mock(Payments, 'charge', rejects(new Payments.Declined('no', 402)))
mock(Payments, 'limit', 5)
mock(Payments.client, 'send', true)
expectCall(Payments.Client.prototype, 'send', false, { args: [_] })
fake(Payments, { client: { send: (command) => command.length > 0 } })
history(Payments, 'charge')[0]?.args[0].toFixed()

// @ts-expect-error a misspelt name
mock(Payments, 'chrage')
// @ts-expect-error a wrong result
mock(Payments, 'charge', resolves({ id: 1 }))
// @ts-expect-error a wrong argument
assertCalled(Payments, 'charge', { args: ['5'] })
// @ts-expect-error no function
assertCalled(Payments, 'limit')
// @ts-expect-error a wrong argument of the constructor
new Payments.Declined('no', 'many')
// @ts-expect-error a member that the original lacks
fake(Payments, { refund() {} })
// @ts-expect-error with no type, it has no members
mock(remote('src/payments.ts'), 'charge')

mock(remote('globalThis'), 'fetch', resolves(new Response()))
mock(remote<typeof globalThis>('globalThis').Math, 'random', 0.5)
// @ts-expect-error no Response
mock(remote('globalThis'), 'fetch', resolves('text'))
mock(remote<typeof import('node:os')>('node:os'), 'hostname', 'shop')

void fetch('http://localhost', { headers: scopeHeaders({ cookie: 'a=1' }) })
export const env: NodeJS.ProcessEnv = { ...process.env, ...scopeEnv() }
