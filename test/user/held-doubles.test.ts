// A stub's function, or a stored marker, that another object holds is a member of that object like any other.
import { mockable } from 'ts-mockable'
import { callCount, configure, isolated, mock, passthrough, refuteCalled, spy, stub } from 'ts-mockable/test'
import { beforeEach, describe, expect, test } from 'vitest'
import * as Doubled from './app/doubled.ts'
import { callImport, context, handOver, save, storeAndCall, WAYS } from './auto/actions.ts'

beforeEach(() => void configure({ warnings: 'fail' }))

const KINDS = {
  "a stub's function": () => [stub({ run: () => 'inner' }), (owner) => owner.run],
  'a stored marker': () => [{ run: () => 'inner' }, (owner) => mockable(owner).run],
}

describe.each(Object.keys(KINDS))('%s', (kind) => {
  function arrange() {
    const [owner, take] = KINDS[kind]()
    return { owner, action: { handle: take(owner) } }
  }

  describe.each(Object.keys(WAYS))('called %s', (way) => {
    test('answers to a mock on its holder', async () => {
      const { owner, action } = arrange()
      mock(action, 'handle', 'mocked')
      expect([await WAYS[way](action), callCount(action, 'handle'), callCount(owner, 'run')]).toEqual(['mocked', 1, 0])
    })

    test('counts once for each, and still answers to its own mock', async () => {
      const { owner, action } = arrange()
      spy(action, 'handle')
      mock(owner, 'run', 'own')
      expect([await WAYS[way](action), callCount(action, 'handle'), callCount(owner, 'run')]).toEqual(['own', 1, 1])
    })

    test('cannot be refuted on its holder', async () => {
      const { owner, action } = arrange()
      await WAYS[way](action)
      expect(() => refuteCalled(action, 'handle')).toThrow(/not recorded|but got 1/)
      expect(callCount(owner, 'run')).toBe(1)
    })
  })

  test('takes the mock along to a library, or the test is told', () => {
    const library = (options) => options.handle()
    isolated(() => {
      const { action } = arrange()
      mock(action, 'handle', 'mocked')
      expect(handOver(action, library)).toBe('mocked')
    })
    const { action } = arrange()
    handOver(action, library)
    expect(() => refuteCalled(action, 'handle')).toThrow('handed to unmarked code')
  })

  test('counts for the object that its holder has replaced', () => {
    mock(context, 'repo', { save: arrange().action.handle })
    expect([save(), callCount(context.repo, 'save')]).toEqual(['inner', 1])
  })
})

test('an export that is a stored marker is recorded and mocked under both names', () => {
  expect([callImport(), callCount(Doubled, 'imported'), callCount(Doubled, 'inner')]).toEqual(['inner', 1, 1])
  mock(Doubled, 'imported', 'mocked')
  expect(callImport()).toBe('mocked')
})

test('a stand-in that is stored back where it came from counts once', () => {
  const action = { handle: () => 'real' }
  mock(action, 'handle', passthrough())
  expect([storeAndCall(action), callCount(action, 'handle')]).toEqual([['real', 'real'], 2])
})
