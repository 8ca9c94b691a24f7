import { misuse, type Entry } from '../base/errors.js'
import { invoke } from '../base/invoke.js'
import { shared } from '../base/store.js'
import type { Respond } from '../rules/rule.js'
import { bodyOf } from '../objects/components.js'
import type { Answer, Steps } from '../types/api.js'
import { answer, toRespond } from './respond.js'

class Mocked {
  toString(): string {
    return 'MOCKED'
  }
}

/**
 * What a mock returns when it was given no answer.
 *
 * @example
 * mock(Users, 'find')
 * expect(loadProfile(1)).toBe(MOCKED)
 */
export const MOCKED: object = shared('MOCKED', () => Object.freeze(new Mocked()))

/**
 * Returns `value`, even when it is a function.
 *
 * @example
 * mock(Events, 'subscribe', returns(() => {}))
 */
export function returns<Value>(value: Value): Answer<Value> {
  return answer({ kind: 'returns', value }, () => value)
}

/**
 * Returns a promise of `value`.
 *
 * @example
 * mock(Gateway, 'charge', resolves({ id: 'ch_1' }))
 */
export function resolves(): Answer<Promise<undefined>>
export function resolves<Value>(value: Value): Answer<Promise<Value>>
export function resolves(value?: unknown): Answer<Promise<unknown>> {
  return answer({ kind: 'resolves', value }, () => Promise.resolve(value))
}

/**
 * Returns a rejected promise. The promise is made at the call, so an unused mock causes no unhandled rejection.
 *
 * @example
 * mock(Mailer, 'send', rejects(new Error('bounced')))
 */
export function rejects(error: unknown): Answer<Promise<never>> {
  return answer({ kind: 'rejects', value: error }, () => Promise.reject(error))
}

/**
 * Throws `error`.
 *
 * @example
 * mock(Config, 'load', throws(new Error('no such file')))
 */
export function throws(error: unknown): Answer<never> {
  return answer({ kind: 'throws', value: error }, () => {
    throw error
  })
}

/**
 * Calls the original, with the call's own arguments or with `args`. An implementation may return it too.
 *
 * @example
 * mock(Users, 'find', (id) => (id === 0 ? guest : passthrough()))
 * mock(Users, 'find', passthrough([1]))
 */
export function passthrough(): Answer<never>
export function passthrough<const Args extends unknown[]>(args: Args): Answer<never, Args>
export function passthrough(args?: unknown[]): Answer<never, unknown> {
  if (args !== undefined && !Array.isArray(args)) {
    throw misuse('passthrough() takes the new arguments as one array, such as passthrough([1, 2]).', passthrough)
  }
  return answer({ kind: 'passthrough', value: args }, ({ member, isRead, thisArg, args: given, newTarget }) => {
    const { holder, key, value } = member
    if (isRead) return holder ? (Reflect.get(holder, key as PropertyKey) as unknown) : value
    return invoke(bodyOf(value), value, thisArg, args ?? given, newTarget)
  })
}

/**
 * Gives one answer per call, of any kind, and then repeats the last. Each test has its own position.
 *
 * @example
 * mock(Gateway, 'charge', sequence(rejects(new Error('busy')), resolves({ id: 'ch_1' })))
 */
export function sequence<Wanted, Given extends Wanted[]>(...answers: Given): Steps<Given[number], Wanted> {
  const steps = readSteps(answers, sequence)
  return answer({ kind: 'sequence', steps }, inTurns('sequence', steps)) as never
}

/**
 * Gives one answer per call, of any kind, and then starts again. Each test has its own position.
 *
 * @example
 * mock(Balancer, 'pick', cycle('a', 'b'))
 */
export function cycle<Wanted, Given extends Wanted[]>(...answers: Given): Steps<Given[number], Wanted> {
  const steps = readSteps(answers, cycle)
  return answer({ kind: 'cycle', steps }, inTurns('cycle', steps)) as never
}

/** Each step is given its own turn, so that steps can be nested. */
export function inTurns(kind: 'sequence' | 'cycle', steps: readonly Respond[]): Respond {
  return (request, turn) => {
    const index = kind === 'cycle' ? turn % steps.length : Math.min(turn, steps.length - 1)
    return (steps[index] as Respond)(request, kind === 'cycle' ? Math.floor(turn / steps.length) : turn - index)
  }
}

function readSteps(answers: unknown[], entry: Entry): Respond[] {
  if (answers.length === 0)
    throw misuse(`${entry.name}() needs at least one answer, such as ${entry.name}(1, 2).`, entry)
  return answers.map((step) => toRespond(step))
}
