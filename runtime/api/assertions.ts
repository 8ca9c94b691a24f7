import { callerOf, failure, type Entry } from '../base/errors.js'
import { callsOf } from '../history/history.js'
import { matchesCall } from '../match/filter.js'
import { allCalls, recordedCalls, requireAllRecorded, requireNoUnseen, toCall } from '../match/query.js'
import { range, readTimes } from '../match/times.js'
import { describeCalls, describeQuery } from '../report/calls.js'
import { isSameMember } from '../objects/identity.js'
import { memberNames } from '../objects/members.js'
import type { Call, CountOptions } from '../types/api.js'
import type { FunctionName } from '../types/signature.js'
import { readQuery, requireScope, requireTarget } from './arguments.js'

function evaluate(entry: Entry, target: unknown, name: unknown, given: unknown) {
  const { query, options } = readQuery(entry, target, name, given, ['times'])
  const count = options.times === undefined ? range(1, Infinity) : readTimes(options.times, entry)
  const calls = recordedCalls(query)
  const matching = calls.filter((call) => matchesCall(query.filter, call))
  // Calls that were not recorded could only add to these.
  const isSettled = entry !== callCount && count.max === Infinity && count.allows(matching.length)
  if (!isSettled) requireAllRecorded(query, entry)
  if (!isSettled && matching.length === 0) requireNoUnseen(query, entry)
  const fail = (expected: string) =>
    failure(
      `Expected ${describeQuery(query)} ${expected}, but ${describeCalls(query, calls, matching)}`,
      callerOf(entry),
    )
  return {
    holds: count.allows(matching.length),
    matched: matching.length,
    times: options.times === undefined ? '' : count.text,
    fail,
  }
}

/**
 * Fails unless this scope made a matching marked call: at least one, or as many as `times` says.
 *
 * @example
 * assertCalled(Mailer, 'send', { args: ['ada@example.com', _], times: 1 })
 */
export function assertCalled<T extends object, Name extends FunctionName<T>>(
  target: T,
  name: Name,
  options?: CountOptions<T[Name]>,
): void {
  const { holds, times, fail } = evaluate(assertCalled, target, name, options)
  if (!holds) throw fail(times || 'to be called')
}

/**
 * Fails exactly when `assertCalled` with the same parameters would pass.
 *
 * @example
 * refuteCalled(Gateway, 'refund')
 */
export function refuteCalled<T extends object, Name extends FunctionName<T>>(
  target: T,
  name: Name,
  options?: CountOptions<T[Name]>,
): void {
  const { holds, times, fail } = evaluate(refuteCalled, target, name, options)
  if (holds) throw fail(`not to be called ${times}`.trimEnd())
}

/**
 * Whether `assertCalled` with the same parameters would pass.
 *
 * @example
 * expect(called(Mailer, 'send', { arity: 2 })).toBe(true)
 */
export function called<T extends object, Name extends FunctionName<T>>(
  target: T,
  name: Name,
  options?: CountOptions<T[Name]>,
): boolean {
  return evaluate(called, target, name, options).holds
}

/**
 * The number of this scope's calls that match `args` and `arity`.
 *
 * @example
 * expect(callCount(Mailer, 'send', { args: ['ada@example.com', _] })).toBe(2)
 */
export function callCount<T extends object, Name extends FunctionName<T>>(
  target: T,
  name: Name,
  options?: CountOptions<T[Name]>,
): number {
  return evaluate(callCount, target, name, options).matched
}

/**
 * This scope's calls of one function, or of all the target's functions, oldest first.
 *
 * @example
 * const [first] = history(Mailer, 'send')
 * expect(first).toMatchObject({ args: ['ada@example.com', 'Welcome'], outcome: 'returned' })
 */
export function history<T extends object, Name extends FunctionName<T> = FunctionName<T>>(
  target: T,
  name?: Name,
): { [Each in Name]: Call<T[Each], Each> }[Name][]
export function history(subject: object, name?: PropertyKey): Call[] {
  if (name !== undefined) return allCalls(readQuery(history, subject, name, undefined, []).query, history).map(toCall)
  const scope = requireScope(history)
  const target = requireTarget(subject, history)
  for (const key of memberNames(target)) requireAllRecorded({ scope, target, key }, history)
  return callsOf(scope)
    .filter((call) => call.key !== undefined && isSameMember(target, call.key, call))
    .map(toCall)
}
