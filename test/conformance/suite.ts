// The scope and assertion rules, for every runner. It imports nothing from Node, so that a browser can run it too.
import { mockable } from 'ts-mockable'
import * as T from 'ts-mockable/test'
import * as Subject from './subject.js'

const { count, save } = mockable(Subject)
const sleep = (milliseconds = 1) => new Promise((resolve) => setTimeout(resolve, milliseconds))

function equal(actual, expected) {
  const [a, b] = [JSON.stringify(actual), JSON.stringify(expected)]
  if (a !== b) throw new Error(`Expected ${b}, but got ${a}`)
}

function fails(fn, text, name = 'Error') {
  try {
    fn()
  } catch (error) {
    return equal([error.name, error.message.includes(text) ? text : error.message], [name, text])
  }
  throw new Error(`Expected a failure with "${text}"`)
}

const outside = count()
fails(() => T.mock(Subject, 'count', 1), 'outside any test')

export function sequentialTests({ describe, test, beforeAll, afterAll, beforeEach, afterEach }) {
  describe('a test', () => {
    test('has its own mocks and calls, across awaits and timers', async () => {
      T.mock(Subject, 'count', 'first')
      await sleep()
      equal(await new Promise((resolve) => setTimeout(() => resolve(count()))), 'first')
      T.assertCalled(Subject, 'count', { times: 1 })
    })

    test('starts with none, and sees no call from outside any test', () => {
      T.refuteCalled(Subject, 'count')
      equal([outside, count()], ['real', 'real'])
    })
  })

  describe('beforeEach and afterEach', () => {
    const seen = []
    beforeEach(() => {
      T.mock(Subject, 'count', T.sequence('before', 'body', 'after'))
      count()
    })
    afterEach(() => {
      seen.push([count(), T.callCount(Subject, 'count')])
    })
    afterAll(() =>
      equal(
        [seen, count()],
        [
          [
            ['after', 3],
            ['after', 3],
          ],
          'real',
        ],
      ),
    )

    for (const name of ['one', 'the next']) test(`share the scope of ${name} test`, () => equal(count(), 'body'))
  })

  describe('a suite', () => {
    let seenByHook
    beforeAll(() => {
      T.mock(Subject, 'count', T.sequence(1, 2, 3)).mock('save', 'outer')
      count()
    })
    beforeEach(() => {
      seenByHook = save()
    })
    afterAll(() => T.assertCalled(Subject, 'count', { times: 1 }))

    for (const name of ['one', 'the next']) {
      test(`gives ${name} test its mocks, with a fresh history and position`, () => {
        equal([count(), count(), T.callCount(Subject, 'count')], [1, 2, 2])
      })
    }

    describe('inside it', () => {
      beforeAll(() => {
        T.mock(Subject, 'save', 'inner')
      })

      test('comes first, even for an outer hook, and the test before both', () => {
        equal([seenByHook, save(), count()], ['inner', 'inner', 1])
        T.mock(Subject, 'save', 'own')
        equal(save(), 'own')
      })
    })

    describe('after the inner one', () => {
      test('has only the outer mocks', () => equal(save(), 'outer'))
    })
  })

  describe('work from beforeAll', () => {
    let fromSuite
    beforeAll(() => {
      fromSuite = T.bind(count)
    })

    test("finds the earlier suite's mocks gone, and belongs to the running test", () => {
      equal(save(), 'saved')
      T.mock(Subject, 'count', 'test')
      equal(fromSuite(), 'test')
      T.assertCalled(Subject, 'count')
    })
  })

  describe('a late call', () => {
    let late
    let token
    test('is set up by a test that ends', () => {
      T.mock(Subject, 'count', 'gone')
      late = T.bind((fn) => fn())
      token = T.scopeToken()
      equal(late(count), 'gone')
    })

    test('names that test if it had a mock, and reaches no other', () => {
      T.mock(Subject, 'count', 'next').mock('save', 'next')
      fails(() => late(count), 'test "is set up by a test that ends"')
      equal([late(save), T.history(Subject)], ['saved', []])
      // With no call of its own, this test would fail for the one that passed its mock by.
      equal([count(), save()], ['next', 'next'])
      fails(() => T.enterScope(token, count), 'is stale')
    })

    test('is adopted under share', () => {
      T.share()
      T.mock(Subject, 'count', 'shared')
      equal([late(count), T.callCount(Subject, 'count')], ['shared', 1])
    })
  })

  describe('isolated', () => {
    test('inherits mocks, keeps its own, and returns its result', async () => {
      T.mock(Subject, 'count', 'test')
      const inner = await T.isolated(async () => {
        T.mock(Subject, 'save', 'block')
        await sleep()
        return [count(), save()]
      })
      equal([inner, T.history(Subject), save()], [['test', 'block'], [], 'saved'])
    })

    test('checks its expectations at its end', () => {
      fails(() => T.isolated(() => T.expectCall(Subject, 'save')), 'never called', 'AssertionError')
    })
  })

  describe('assertions', () => {
    test('match arguments as they were, with matchers at any depth', () => {
      const list = [1]
      save({ list, done: () => 'called' })
      list.push(2)
      const done = T.capture()
      T.assertCalled(Subject, 'save', { args: [{ list: [1], done }] })
      T.assertCalled(Subject, 'save', { args: [{ list: T.same(list), done: T._ }] })
      equal(done.value(), 'called')
      fails(
        () => T.assertCalled(Subject, 'save', { args: [{ list, done: T._ }] }),
        'argument 1 differs',
        'AssertionError',
      )
    })

    test('check order, and wait for background work', async () => {
      setTimeout(() => save('later'), 2)
      count()
      equal((await T.waitForCall(Subject, 'save')).args, ['later'])
      T.assertOrder([Subject, 'count'], [Subject, 'save'])
      fails(() => T.assertOrder([Subject, 'save'], [Subject, 'count']), 'came only before', 'AssertionError')
    })

    test('see stubs, events and messages', async () => {
      const { port1, port2 } = new MessageChannel()
      const logger = T.stub({ warn: (text) => text })
      const heard = [T.listen(port1), T.listen(port2)]
      port2.onmessage = T.bind(({ data }) => logger.warn(data))
      port1.postMessage('hello')
      await T.waitForCall(logger, 'warn', { args: ['hello'] })
      port1.close()
      equal(heard, [[{ name: 'postMessage', args: ['hello'] }], [{ name: 'message', args: ['hello'] }]])
    })
  })
}

/** `together(title, body)` declares a suite, and gives `body` a `test` whose tests run at once. */
export function concurrentTests({ together, beforeAll }) {
  together('concurrent tests', (test) => {
    const names = ['a', 'b', 'c', 'd']
    const listeners = []
    let release
    const allStarted = new Promise((resolve) => (release = resolve))
    let fromSuite
    beforeAll(() => {
      T.mock(Subject, 'count', 'suite')
      fromSuite = T.bind((fn) => fn())
    })

    for (const name of names) {
      test(`keep apart: ${name}`, async () => {
        T.mock(Subject, 'count', name)
        if (listeners.push({ name, plain: () => count(), bound: T.bind(() => save(name)) }) === names.length) release()
        await allStarted
        const other = listeners.find((listener) => listener.name !== name)
        const token = T.scopeToken()
        equal(
          [count(), other.plain(), fromSuite(count), fromSuite(() => T.enterScope(token, count))],
          [name, name, 'suite', name],
        )
        listeners[(listeners.findIndex((listener) => listener.name === name) + 1) % names.length].bound()
        await T.waitForCall(Subject, 'save')
        equal([T.callCount(Subject, 'count'), T.history(Subject, 'save').map(({ args }) => args)], [3, [[name]]])
        fails(T.share, 'it is concurrent')
      })
    }
  })
}

/** Each of these must be reported as failing, with the text that its title ends in. */
export function failingTests({ describe, test }) {
  describe('must fail', () => {
    test('an unmet expectation: never called', () => T.expectCall(Subject, 'save'))

    test('a swallowed extra call: one too many', () => {
      T.expectCall(Subject, 'count', 1, { times: 0 })
      fails(count, 'one too many', 'AssertionError')
    })
  })
}

export function overlapTests({ test }) {
  test('overlapping scopes are refused', async () => {
    const first = T.isolated(() => sleep())
    fails(() => T.isolated(count), 'no AsyncLocalStorage')
    await first
  })
}
