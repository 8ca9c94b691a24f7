import { createHash, createSecretKey, subtle } from 'node:crypto'
import { runInNewContext } from 'node:vm'
import { mockable } from 'ts-mockable'
import { _, assertCalled, callCount, called, capture, history, is, isolated, mock, same } from 'ts-mockable/test'
import { describe, expect, test, vi } from 'vitest'
import * as Users from './app/users.ts'
import { failureOf } from './failure.ts'

const { save } = mockable(Users)
const matches = (expected, actual) => isolated(() => (save(actual), called(Users, 'save', { args: [expected] })))

class Point {
  constructor(x) {
    this.x = x
  }
}

class Money {
  #cents

  constructor(cents) {
    this.#cents = cents
  }

  get cents() {
    return this.#cents
  }
}

const cyclic = (name) => {
  const node = { name, peers: new Set() }
  node.peers.add(node)
  return Object.assign(node, { self: node })
}

test.each([
  ['nested structures', { a: [1, { b: NaN }] }, { a: [1, { b: NaN }] }],
  [
    'a plain object from another context',
    { a: [1], at: new Date(1) },
    runInNewContext('({ a: [1], at: new Date(1) })'),
  ],
  ['an object with no prototype', { a: 1 }, Object.assign(Object.create(null), { a: 1 })],
  ['maps and sets', new Map([['k', new Set([{ a: 1 }])]]), new Map([['k', new Set([{ a: 1 }])]])],
  [
    'instances, buffers and errors',
    [new Point(1), Buffer.from('a'), new TypeError('x')],
    [new Point(1), Buffer.from('a'), new TypeError('x')],
  ],
  ['private state, seen through a getter', new Money(1), new Money(1)],
  ['cycles', cyclic('a'), cyclic('a')],
  [
    'our matchers, at depth',
    { a: [_, is((n) => n > 1)], m: new Map([[1, _]]) },
    { a: [undefined, 2], m: new Map([[1, 2]]) },
  ],
  [
    "the runner's matchers, at depth",
    { a: [expect.objectContaining({ b: expect.any(Number) })] },
    { a: [{ b: 1, c: 2 }] },
  ],
  ["ours inside the runner's", expect.objectContaining({ b: is((n) => n === 1) }), { b: 1, c: 2 }],
])('matches %s', (_name, expected, actual) => {
  expect(matches(expected, actual)).toBe(true)
})

test.each([
  ['the same size with other values', { a: 1 }, { a: 2 }],
  ['one more key', { a: 1 }, { a: 1, b: 2 }],
  ['one more key that is undefined', { a: 1 }, { a: 1, b: undefined }],
  ['the same inside a map', new Map([[1, { a: 1 }]]), new Map([[1, { a: 1, b: undefined }]])],
  ['a missing key under a wildcard', { a: _ }, {}],
  ['another symbol key', { [Symbol.for('a')]: 1 }, { [Symbol.for('a')]: 2 }],
  ['other sets', new Set([1]), new Set([2])],
  ['an instance for a literal', { x: 1 }, new Point(1)],
  ['other bytes', Buffer.from('a'), Buffer.from('b')],
  ['another kind of error', new Error('x'), new TypeError('x')],
  [
    'an error with another code',
    Object.assign(new Error('x'), { code: 1 }),
    Object.assign(new Error('x'), { code: 2 }),
  ],
  ['an error with another cause', new Error('x', { cause: 1 }), new Error('x', { cause: 2 })],
  ['other aggregated errors', new AggregateError([1]), new AggregateError([2])],
  ['another blob', new Blob(['a']), new Blob(['b'])],
  ['other private state, seen through a getter', new Money(1), new Money(2)],
  ['private state that cannot be seen', new Users.Client('a'), new Users.Client('b')],
  ['another URL', new URL('http://a.invalid'), new URL('http://b.invalid')],
  ['other search parameters', new URLSearchParams('a=1'), new URLSearchParams('a=2')],
  ['another promise', Promise.resolve(1), Promise.resolve(1)],
  ['another function', () => {}, () => {}],
  ['other cycles', cyclic('a'), cyclic('b')],
  ['a false predicate', is((n) => n > 1), 1],
  ['an equal object under same', same({ a: 1 }), { a: 1 }],
])('does not match %s', (_name, expected, actual) => {
  expect(matches(expected, actual)).toBe(false)
})

class Token {
  #id = 1
  #secret

  constructor(secret) {
    this.#secret = secret
  }

  get id() {
    return this.#id
  }

  get length() {
    return this.#secret.length
  }

  get [Symbol.toStringTag]() {
    return 'Token'
  }
}

class TaggedMoney extends Money {
  get [Symbol.toStringTag]() {
    return 'Money'
  }
}

class Stack {
  #items

  constructor(...items) {
    this.#items = items
  }

  *[Symbol.iterator]() {
    yield* this.#items
  }
}

const secrets = new WeakMap()
class Vault {
  constructor(secret) {
    secrets.set(this, secret)
  }

  open() {
    return secrets.get(this)
  }
}

const URL_A = 'http://a.invalid/'
const cryptoKeys = await Promise.all(
  [1, 2].map((n) => subtle.importKey('raw', new Uint8Array(16).fill(n), 'AES-GCM', false, ['encrypt'])),
)

describe.each([
  ['alone', (value) => value, (value) => value],
  ['in objectContaining', (value) => expect.objectContaining({ value }), (value) => ({ value, more: 1 })],
  [
    'in nested matchers, in a map',
    (value) => new Map([[1, expect.arrayContaining([expect.objectContaining({ value })])]]),
    (value) => new Map([[1, [0, { value }]]]),
  ],
])('%s', (_where, pattern, holder) => {
  const compare = (a, b) => matches(pattern(a), holder(b))

  test.each([
    ['Headers', (n) => new Headers({ a: n })],
    ['URLSearchParams', (n) => new URLSearchParams({ a: n })],
    ['a Set', (n) => new Set([{ n: 1 }, { n }])],
    ['a Map', (n) => new Map([['k', n]])],
    ['an ArrayBuffer', (n) => Uint8Array.of(n).buffer],
    ['a SharedArrayBuffer', (n) => new Uint8Array(new SharedArrayBuffer(1)).fill(n).buffer],
    ['a Request', (n) => new Request(URL_A + n)],
    ["a Request's headers", (n) => new Request(URL_A, { headers: { a: n } })],
    ['a Response', (n) => new Response(null, { status: 200 + n })],
    ['a KeyObject', (n) => createSecretKey(Buffer.of(n))],
    ['an Intl format', (n) => new Intl.NumberFormat('en', { maximumFractionDigits: n })],
    ['an Intl.Locale', (n) => new Intl.Locale(['en', 'de'][n - 1])],
    ['a CustomEvent', (n) => new CustomEvent('a', { detail: n })],
    ['an AbortSignal', (n) => AbortSignal.abort(n)],
    ['a boxed BigInt', (n) => Object(BigInt(n))],
    ['private state with a tag and a getter', (n) => new TaggedMoney(n)],
    ['private state that is yielded', (n) => new Stack(n)],
    ['public state with a tag', (n) => Object.assign(new Point(n), { [Symbol.toStringTag]: 'Point' })],
  ])('%s is compared by what it holds', (_name, make) => {
    expect([compare(make(1), make(1)), compare(make(1), make(2))]).toEqual([true, false])
  })

  test.each([
    ["a Request's body", (n) => new Request(URL_A, { method: 'POST', body: `${n}` })],
    ["a Response's body", (n) => new Response(`${n}`)],
    ['a CryptoKey', (n) => cryptoKeys[n - 1]],
    ['a hash', (n) => createHash('sha256').update(`${n}`)],
    ['a Blob', (n) => new Blob([`${n}`])],
    ['private state that getters show only in part', (n) => new Token(`${n}`)],
    ['state in a WeakMap', (n) => new Vault(n)],
  ])('%s matches only itself', (_name, make) => {
    const one = make(1)
    expect([compare(one, one), compare(one, make(2))]).toEqual([true, false])
  })
})

test("a runner's matcher keeps its lenient rules, and the runner's own equality is left as it was", () => {
  const lenient = expect.objectContaining({ at: { x: 1 }, all: new Set([{ a: 1 }]) })
  expect(matches(lenient, { at: new Point(1), all: new Set([{ a: 1, b: undefined }]) })).toBe(true)
  expect(new Token('a')).toEqual(new Token('b'))
})

test('each item of a set needs a partner of its own', () => {
  expect(matches(new Set([_, 1]), new Set([1, 2]))).toBe(true)
  expect(matches(new Set([{ a: 1 }, { a: 1 }]), new Set([{ a: 1 }, { a: 2 }]))).toBe(false)
})

test('a difference that does not print is shown by its path', () => {
  class Command {
    self = this
    steps = new Map([['sign', Object.assign(new Point(1), { hooks: [() => {}] })]])
  }
  const lastLines = (make) => {
    const { message } = isolated(
      () => (save(make(1)), failureOf(() => assertCalled(Users, 'save', { args: [make(2)] }))),
    )
    return message.split('+ actual\n')[1]
  }
  expect(lastLines(() => new Command())).toMatch(/^ {2}at \.steps\.get\("sign"\)\.hooks\[0]\n.*two functions/)
  expect(lastLines((n) => ({ token: new Token(`${n}`) }))).toMatch(/at \.token\n.*cannot be read/)
  expect(lastLines((n) => ({ price: new Money(n) }))).toMatch(/at \.price\.cents\n +- 2\n +\+ 1/)
})

test('an array that is passed, changed and passed again matches as it was each time; same matches both', () => {
  const list = [{ n: 1 }]
  save({ list })
  list[0].n = 2
  save({ list })
  list.length = 0
  const counts = [[{ n: 1 }], [{ n: 2 }], [], same(list)].map((pattern) =>
    callCount(Users, 'save', { args: [{ list: pattern }] }),
  )
  expect(counts).toEqual([1, 1, 0, 2])
})

test('other objects are held by reference', () => {
  const point = new Point(1)
  save(point)
  point.x = 2
  expect(history(Users, 'save')[0].args[0]).toBe(point)
})

test('recording runs no getter and no proxy trap, and takes `__proto__` as a key', () => {
  const touched = vi.fn()
  const revoked = Proxy.revocable({}, {})
  revoked.revoke()
  const proxy = new Proxy({}, { ownKeys: touched, getPrototypeOf: touched, get: touched })
  save(
    Object.defineProperty({}, 'lazy', { get: touched, enumerable: true }),
    { proxy },
    revoked.proxy,
    JSON.parse('{"__proto__":{"a":1}}'),
  )
  expect(touched).not.toHaveBeenCalled()
  expect(Object.keys(history(Users, 'save')[0].args[3])).toEqual(['__proto__'])
})

test("a callback made by the code under test is matched by _, is and capture, and the captor's can be called", () => {
  save('job', () => 'from inside')
  const callback = capture()
  for (const matcher of [_, is((fn) => typeof fn === 'function'), callback])
    assertCalled(Users, 'save', { args: ['job', matcher] })
  expect(callback.value()).toBe('from inside')
})

test('a captor keeps one value for each call that matches as a whole, however often it is examined', () => {
  const id = capture()
  const args = [{ id }, 'kept']
  mock(Users, 'save', 'mocked', { args })
  for (const [n, kind] of [
    [1, 'kept'],
    [2, 'skipped'],
    [3, 'kept'],
  ])
    save({ id: n }, kind)
  assertCalled(Users, 'save', { args })
  assertCalled(Users, 'save', { args })
  expect([id.values, id.value]).toEqual([[1, 3], 3])
})
