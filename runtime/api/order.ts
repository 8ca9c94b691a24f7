import { callerOf, failure, misuse } from '../base/errors.js'
import { callsOf, type CallRecord } from '../history/history.js'
import { matchesCall } from '../match/filter.js'
import { allCalls, requireAllRecorded, type Query } from '../match/query.js'
import { describeCalls, describeQuery, table } from '../report/calls.js'
import { green, yellow } from '../report/colour.js'
import { isSameMember } from '../objects/identity.js'
import type { CallFilter } from '../types/api.js'
import type { FunctionName } from '../types/signature.js'
import { readQuery } from './arguments.js'

type Step<T> = {
  [Name in FunctionName<T>]: readonly [target: unknown, name: Name, filter?: CallFilter<T[Name]>]
}[FunctionName<T>]

const MAX_ROWS = 12

/**
 * Fails unless matching calls happened in this order. They may be of different modules, with other calls in between.
 *
 * @example
 * assertOrder([Gateway, 'charge'], [Mailer, 'send', { args: ['ada@example.com', _] }])
 */
export function assertOrder<Targets extends object[]>(
  ...steps: { [Index in keyof Targets]: readonly [Targets[Index], ...unknown[]] & NoInfer<Step<Targets[Index]>> }
): void
export function assertOrder(...steps: unknown[]): void {
  if (steps.length < 2 || !steps.every((step) => Array.isArray(step))) {
    throw misuse(
      "assertOrder() takes two or more steps, each an array: assertOrder([Gateway, 'charge'], [Mailer, 'send']).",
      assertOrder,
    )
  }
  const queries = (steps as unknown[][]).map(
    ([target, name, filter]) => readQuery(assertOrder, target, name, filter, []).query,
  )
  for (const query of queries) requireAllRecorded(query, assertOrder)
  const found: CallRecord[] = []
  for (const call of callsOf((queries[0] as Query).scope)) {
    const next = queries[found.length]
    if (next && isStep(next, call)) found.push(call)
  }
  if (found.length < queries.length) throw failure(explain(queries, found), callerOf(assertOrder))
}

function isStep({ target, key, filter }: Query, call: CallRecord): boolean {
  return isSameMember(target, key, call) && matchesCall(filter, call)
}

function explain(queries: Query[], found: CallRecord[]): string {
  const missing = queries[found.length] as Query
  const calls = allCalls(missing, assertOrder)
  const step = `step ${found.length + 1}, ${describeQuery(missing)}`
  const previous = queries[found.length - 1]
  if (!previous || !calls.some((call) => isStep(missing, call)))
    return `Expected ${step}, to be called, but ${describeCalls(missing, calls, [])}`
  const relevant = callsOf(missing.scope).filter((call) =>
    queries.some(({ target, key }) => isSameMember(target, key, call)),
  )
  const rows = relevant.flatMap((call, index) => {
    const note = found.includes(call)
      ? green(`step ${found.indexOf(call) + 1}`)
      : isStep(missing, call)
        ? yellow(`step ${found.length + 1}, too early`)
        : ''
    return note || relevant.length <= MAX_ROWS ? [{ number: index + 1, call, note }] : []
  })
  return [
    `Expected ${step}, after step ${found.length}, ${describeQuery(previous)}, but it came only before.`,
    ...table(rows.slice(-MAX_ROWS), relevant.length, true),
  ].join('\n')
}
