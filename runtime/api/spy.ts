import { misuse } from '../base/errors.js'
import { forgetCalls, type CallRecord } from '../history/history.js'
import { allCalls, toCall } from '../match/query.js'
import { describeQuery } from '../report/calls.js'
import { watch } from '../rules/watch.js'
import { currentScope } from '../scope/current.js'
import { isSameMember } from '../objects/identity.js'
import type { ArgsOf, FunctionName, ResultOf } from '../types/signature.js'
import { readQuery } from './arguments.js'

/**
 * A live view of one function's calls, in the shape that Vitest's and Jest's matchers expect of a mock function.
 *
 * @example
 * const send: Spy<typeof Mailer.send> = spy(Mailer, 'send')
 */
export interface Spy<F> {
  readonly mock: {
    readonly calls: ArgsOf<F>[]
    readonly lastCall: ArgsOf<F> | undefined
    readonly results: ({ type: 'return'; value: ResultOf<F> } | { type: 'throw' | 'incomplete'; value: unknown })[]
    /** Comparable only with another spy's: `vi.fn` and `jest.fn` count separately. */
    readonly invocationCallOrder: number[]
  }
  getMockName(): string
  /** As `clearHistory` for this function. */
  mockClear(): this
}

const RESULT_TYPES = { returned: 'return', threw: 'throw' } as const

/**
 * Gives a function's calls to the runner's own matchers. It also starts the recording of auto-marked calls within a file.
 *
 * @example
 * expect(spy(Mailer, 'send')).toHaveBeenCalledWith('ada@example.com', expect.any(String))
 */
export function spy<T extends object, Name extends FunctionName<T>>(target: T, name: Name): Spy<T[Name]>
export function spy(subject: object, name: PropertyKey): Spy<unknown> {
  const { query } = readQuery(spy, subject, name, undefined, [])
  watch(query.scope, query.target, query.key)
  const current = () => {
    // Made in `beforeAll`, a spy shows each test its own calls.
    const scope = query.scope.kind === 'suite' ? (currentScope() ?? query.scope) : query.scope
    if (scope.ended)
      throw misuse(`This spy belongs to ${scope.name}, which has finished. Call spy() in the test that reads it.`)
    return { ...query, scope }
  }
  const calls = (): CallRecord[] => allCalls(current(), spy)
  const uncallable = () => {
    throw misuse('A spy only shows calls; it cannot be called. For a function to pass around, use stub({ fn }).fn.')
  }
  const made: Spy<unknown> = Object.assign(uncallable, {
    _isMockFunction: true,
    [Symbol.for('ts-mockable.spy')]: true,
    getMockName: () => describeQuery(current()),
    mockClear() {
      forgetCalls(current().scope, (member) => isSameMember(query.target, query.key, member))
      return made
    },
    mock: {
      get calls() {
        return calls().map((call) => toCall(call).args)
      },
      get lastCall() {
        return this.calls.at(-1)
      },
      get results() {
        return calls().map(({ outcome, result }) => ({
          type: outcome ? RESULT_TYPES[outcome] : ('incomplete' as const),
          value: result,
        }))
      },
      get invocationCallOrder() {
        return calls().map(({ id }) => id + 1)
      },
      get settledResults(): never {
        throw misuse(
          'Recording never touches a returned promise, so a spy cannot say how it settled. Await history(target, name)[0].value.',
        )
      },
    },
  })
  return made
}
