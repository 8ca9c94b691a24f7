import { mockable } from 'ts-mockable'
import {
  _,
  assertCalled,
  assertOrder,
  expectCall,
  is,
  isolated,
  refuteCalled,
  resolves,
  waitForCall,
} from 'ts-mockable/test'
import { expect, onTestFinished, test, vi } from 'vitest'
import * as Mailer from './app/mailer.ts'
import { remind, signup } from './app/signup.ts'
import * as Users from './app/users.ts'
import { failureOf } from './failure.ts'

const { save } = mockable(Users)
const tidy = ({ message }) => `\n${message.replace(/messages\.test\.ts:\d+/g, 'here')}\n`
const messageOf = (fn) => tidy(failureOf(fn))

test('a wrong argument: each call with its site and fault, and a diff of the nearest', () => {
  signup('bob@example.com')
  remind('ada@example.com')
  expect(messageOf(() => assertCalled(Mailer, 'send', { args: ['ada@example.com', _], times: 1 })))
    .toMatchInlineSnapshot(`
    "
    Expected Mailer.send("ada@example.com", _) 1 time, but 0 of 2 calls matched.
      1. send("bob@example.com", "Welcome")   app/signup.ts:4   argument 1 differs
      2. send("ada@example.com")              app/signup.ts:5   1 argument, expected 2

    Call 1, argument 1: - expected + actual
      - "ada@example.com"
      + "bob@example.com"
    "
  `)
})

test('a nested difference, in which a satisfied matcher is no difference', () => {
  save({ id: 7, items: [{ sku: 'tea', quantity: 2 }], note: 'gift' })
  const args = [{ id: is((id) => id > 0), items: [{ sku: _, quantity: 3 }], note: expect.any(String) }]
  expect(messageOf(() => assertCalled(Users, 'save', { args }))).toMatchInlineSnapshot(`
    "
    Expected save({"id": is((id) => id > 0), "items": [{"quantity": 3, "sku":…) to be called, but 0 of 1 call matched.
      1. save({"id": 7, "items": [{"quantity": 2, "sku": "tea"}], "note":…)   here   argument 1 differs

    Call 1, argument 1: - expected + actual
        …
          "items": [
            {
      -       "quantity": 3,
      +       "quantity": 2,
              "sku": "tea",
            },
        …
    "
  `)
})

test('a wrong count, and a call that should not have happened', () => {
  signup('ada')
  signup('bob')
  expect(messageOf(() => assertCalled(Mailer, 'send', { times: { atLeast: 3, atMost: 5 } }))).toMatchInlineSnapshot(`
    "
    Expected Mailer.send 3 to 5 times, but it was called 2 times.
      1. send("ada", "Welcome")   app/signup.ts:4
      2. send("bob", "Welcome")   app/signup.ts:4
    "
  `)
  expect(messageOf(() => refuteCalled(Mailer, 'send', { args: ['bob', _] }))).toMatchInlineSnapshot(`
    "
    Expected Mailer.send("bob", _) not to be called, but 1 of 2 calls matched.
      1. send("ada", "Welcome")   app/signup.ts:4   argument 1 differs
      2. send("bob", "Welcome")   app/signup.ts:4   matches
    "
  `)
})

test('no calls at all', () => {
  expect(messageOf(() => assertCalled(Mailer, 'send'))).toMatchInlineSnapshot(`
    "
    Expected send to be called, but it was never called.
    Only marked call sites are seen. Check that the call goes through mockable() or \`auto\`, and that it runs within this test.
    "
  `)
})

test('a wrong order', () => {
  signup('ada')
  save(1)
  expect(messageOf(() => assertOrder([Users, 'save'], [Mailer, 'send']))).toMatchInlineSnapshot(`
    "
    Expected step 2, Mailer.send, after step 1, save, but it came only before.
      1. Mailer.send("ada", "Welcome")   app/signup.ts:4       step 2, too early
      2. save(1)                         here   step 1
    "
  `)
})

test('an unmet expectation, and an extra call', () => {
  const expectOne = (...emails) =>
    isolated(() => [expectCall(Mailer, 'send', resolves(), { args: ['ada', _] }), emails.forEach(signup)])
  expect(messageOf(() => expectOne('bob'))).toMatchInlineSnapshot(`
    "
    Expected Mailer.send("ada", _) 1 time, but 0 of 1 call matched.
      1. send("bob", "Welcome")   app/signup.ts:4   argument 1 differs

    Call 1, argument 1: - expected + actual
      - "ada"
      + "bob"
    "
  `)
  expect(messageOf(() => expectOne('ada', 'ada'))).toMatchInlineSnapshot(`
    "
    Expected Mailer.send("ada", _) 1 time, but got one too many: 2 of 2 calls matched.
      1. send("ada", "Welcome")   app/signup.ts:4   matches
      2. send("ada", "Welcome")   app/signup.ts:4   matches
    "
  `)
})

test('a time-out', async () => {
  signup('ada')
  expect(tidy(await failureOf(() => waitForCall(Mailer, 'send', { times: 2, timeout: 1 })))).toMatchInlineSnapshot(`
    "
    Expected Mailer.send 2 times within 1 ms, but it was called 1 time.
      1. send("ada", "Welcome")   app/signup.ts:4
    "
  `)
})

test('a difference deep in a long string or list is still shown', () => {
  const numbers = Array.from({ length: 1000 }, (_, index) => index)
  save(`${'x'.repeat(5000)}left`, { numbers })
  const message = messageOf(() =>
    assertCalled(Users, 'save', { args: [`${'x'.repeat(5000)}right`, { numbers: numbers.with(900, -1) }] }),
  )
  expect(message).toMatch(/- "…x+right"\n {2}\+ "…x+left"[^]*at \.numbers\[900\]\n {2}- -1\n {2}\+ 900/)
})

test('an argument cannot restyle the terminal or fake a line', () => {
  save('\x1b[2J\n  2. fake', { '\x1b[31m': new Error('\x9b') })
  expect(messageOf(() => assertCalled(Users, 'save', { args: [1, 2] })).replaceAll('\n', '')).not.toMatch(/\p{Cc}/u)
})

test('colour follows FORCE_COLOR, and NO_COLOR overrides it', () => {
  onTestFinished(() => vi.unstubAllEnvs())
  save(1)
  const isColoured = () => messageOf(() => assertCalled(Users, 'save', { args: [2] })).includes('\x1b[32m- 2')
  vi.stubEnv('FORCE_COLOR', '1')
  expect(isColoured()).toBe(false)
  vi.stubEnv('NO_COLOR', '')
  expect(isColoured()).toBe(true)
})
