// What depends on the runner's own `expect` and on its DOM, as one file under both.
import { expect, test } from 'vitest'
import { project, tsconfig } from '../support/project.ts'

const SUITE = `
import { mockable } from 'ts-mockable'
import { called, isolated, listen, spy, stub } from 'ts-mockable/test'

const matches = (expected, actual) =>
  isolated(() => {
    const store = { save(value) {} }
    mockable(store).save(actual)
    return called(store, 'save', { args: [expected] })
  })

class Money {
  #cents
  constructor(cents) { this.#cents = cents }
  get cents() { return this.#cents }
}

test.each([
  (n) => new Headers({ a: String(n) }),
  (n) => new URLSearchParams({ a: String(n) }),
  (n) => new URL('http://a.invalid/' + n),
  (n) => new Set([n]),
  (n) => new Map([[1, n]]),
  (n) => new Money(n),
  (n) => new CustomEvent('a', { detail: n }),
  (n) => new MouseEvent('click', { clientX: n }),
  (n) => Object.assign(document.createElement('p'), { id: n }),
].map((make) => [make]))('value %# is compared by what it holds', (make) => {
  const nested = expect.arrayContaining([expect.objectContaining({ value: make(1) })])
  expect([1, 2].map((n) => matches(nested, [{ value: make(n) }]))).toEqual([true, false])
  expect([1, 2].map((n) => matches(make(1), make(n)))).toEqual([true, false])
})

test('order', () => {
  const [theirs, later, ours] = [mocker.fn(), mocker.fn(), stub({ a() {}, b() {} })]
  for (const fn of [theirs, later, ours.a, ours.b]) fn()
  const [a, b] = [spy(ours, 'a'), spy(ours, 'b')]
  expect(a).toHaveBeenCalledBefore(b)
  expect(b).not.toHaveBeenCalledBefore(a)
  expect(b).toHaveBeenCalledAfter(a)
  expect(theirs).toHaveBeenCalledBefore(later)
  for (const name of ['toHaveBeenCalledBefore', 'toHaveBeenCalledAfter']) {
    expect(() => expect(a)[name](theirs)).toThrow('counts its calls separately')
    expect(() => expect(theirs).not[name](a)).toThrow('counts its calls separately')
  }
})

test('listen hears each event aimed at an element once, until its scope ends', () => {
  const button = document.body.appendChild(document.createElement('button'))
  const handler = mocker.fn()
  button.addEventListener('click', handler)
  const [heard, above] = isolated(() => {
    const both = [listen(button), listen(document.body)]
    button.click()
    button.dispatchEvent(new MouseEvent('click'))
    button.dispatchEvent(new Event('custom'))
    button.focus()
    return both
  })
  button.click()
  expect(heard.map(({ name }) => name)).toEqual(['click', 'click', 'custom', 'focus', 'focusin'])
  expect(heard[0].args[0]).toBe(handler.mock.calls[0][0])
  expect([above, handler.mock.calls.length]).toEqual([[], 3])
})`

test('Vitest with jsdom', async () => {
  const app = project({
    'vitest.config.js': `import mockable from 'ts-mockable/vite'
      export default { plugins: [mockable()], test: { globals: true, environment: 'jsdom' } }`,
    'a.test.ts': `${SUITE}\nconst mocker = vi`,
  })
  expect(await app.ok('vitest run')).toMatch(/Tests +11 passed/)
})

test('Jest with jsdom, where private fields are compiled away and order matchers are added', async () => {
  const app = project({
    'tsconfig.json': tsconfig({ target: 'es2020' }),
    'package.json': { jest: { preset: 'ts-mockable/jest', testEnvironment: 'jsdom' } },
    'a.test.ts': `${SUITE}
      const mocker = jest
      const before = (a, b) => ({ pass: a.mock.invocationCallOrder[0] < b.mock.invocationCallOrder[0], message: () => '' })
      expect.extend({ toHaveBeenCalledBefore: before, toHaveBeenCalledAfter: (a, b) => before(b, a) })`,
  })
  expect(await app.ok('jest')).toMatch(/Tests: +11 passed/)
})
