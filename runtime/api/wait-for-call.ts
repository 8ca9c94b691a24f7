import { realTimers } from '../base/builtin.js'
import { callerOf, failure, misuse } from '../base/errors.js'
import { plural } from '../base/text.js'
import { histories, type CallRecord } from '../history/history.js'
import { matchesCall } from '../match/filter.js'
import { recordedCalls, requireAllRecorded, toCall } from '../match/query.js'
import { describeCalls, describeQuery } from '../report/calls.js'
import { formatInline } from '../report/format.js'
import { watch } from '../rules/watch.js'
import { isSameMember } from '../objects/identity.js'
import type { Call, CallFilter } from '../types/api.js'
import type { FunctionName } from '../types/signature.js'
import { readQuery } from './arguments.js'

/**
 * Options of `waitForCall`.
 *
 * @example
 * await waitForCall(Mailer, 'send', { times: 2, timeout: 200 })
 */
export interface WaitOptions<F> extends CallFilter<F> {
  /** Wait until there have been this many matching calls. Default 1. */
  times?: number
  /** In real milliseconds, whatever timers the test fakes. Default 1000. */
  timeout?: number
}

const MAX_TIMEOUT = 2 ** 31 - 1

/**
 * Resolves with the call once it has happened, for work that the test cannot await. Earlier calls count.
 *
 * @example
 * startImport()
 * const { args } = await waitForCall(Mailer, 'send')
 */
export function waitForCall<T extends object, Name extends FunctionName<T>>(
  target: T,
  name: Name,
  options?: WaitOptions<T[Name]>,
): Promise<Call<T[Name], Name>>
export function waitForCall(subject: object, name: PropertyKey, given?: unknown): Promise<Call> {
  const { query, options } = readQuery(waitForCall, subject, name, given, ['times', 'timeout'])
  const { scope, target, key, filter } = query
  const { times, timeout } = readLimits(options)
  const matching = recordedCalls(query).filter((call) => call.outcome && matchesCall(filter, call))
  if (matching.length < times) requireAllRecorded(query, waitForCall)
  const caller = callerOf(waitForCall)
  const { setTimeout, clearTimeout } = realTimers
  watch(scope, target, key)
  return new Promise((resolve, reject) => {
    const waiters = (histories.of(scope).waiters ??= new Set())
    const timer = setTimeout(() => check(() => reject(missed(`within ${timeout} ms`))), timeout)
    const missed = (when: string) =>
      failure(
        `Expected ${describeQuery(query)} ${plural(times, 'time')} ${when}, but ${describeCalls(query, recordedCalls(query), matching)}`,
        caller,
      )
    const stop = () => {
      clearTimeout(timer)
      return waiters.delete(onCall)
    }
    // Runs inside the code under test, which must not see a matcher's error.
    const onCall = (call: CallRecord | undefined) => {
      try {
        if (!call && matching.length < times) requireAllRecorded(query, waitForCall)
        else if (call && isSameMember(target, key, call) && matchesCall(filter, call)) matching.push(call)
        const last = matching[times - 1]
        if (last && stop()) resolve(toCall(last))
      } catch (error) {
        stop()
        reject(error)
      }
    }
    const check = (fail: () => void) => {
      if (stop()) fail()
    }
    waiters.add(onCall)
    scope.finalizers.push(() =>
      check(() => {
        throw missed(`before ${scope.name} ended (is an await missing?)`)
      }),
    )
    onCall(undefined)
  })
}

function readLimits({ times = 1, timeout = 1000 }: { times?: unknown; timeout?: unknown }) {
  if (!Number.isInteger(times) || (times as number) < 1) {
    throw misuse(
      `waitForCall(): \`times\` is ${formatInline(times)}, but it must be a whole number above 0. To check for no calls, use refuteCalled().`,
      waitForCall,
    )
  }
  if (typeof timeout !== 'number' || !(timeout >= 0)) {
    throw misuse(
      `waitForCall(): \`timeout\` is ${formatInline(timeout)}, but it must be a number of milliseconds, 0 or more.`,
      waitForCall,
    )
  }
  return { times: times as number, timeout: Math.min(timeout, MAX_TIMEOUT) }
}
