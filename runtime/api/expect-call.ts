import { callerOf, combine, failure } from '../base/errors.js'
import { plural } from '../base/text.js'
import { matchesCall } from '../match/filter.js'
import { recordedCalls, requireNoUnseen, type Query } from '../match/query.js'
import { readTimes, type Count } from '../match/times.js'
import { describeCalls, describeQuery } from '../report/calls.js'
import { isInForce, type Rule } from '../rules/rule.js'
import { catchUp } from '../scope/links.js'
import { perScope, type Scope } from '../scope/scope.js'
import type { AnswerFor, IfWrittenOut, OneOverload, OverloadFor } from '../types/answers.js'
import type { CountOptions } from '../types/api.js'
import type { FunctionName } from '../types/signature.js'
import { MOCKED } from './answers.js'
import { readQuery, requireScope } from './arguments.js'
import { toRespond } from './respond.js'
import { install, toAccepts } from './rules.js'

/** Each scope's expectations, as functions that say what is wrong with them now. */
const checks = perScope('expectations', (scope): (() => Error | undefined)[] => {
  scope.finalizers.push(() => runChecks(scope))
  return []
})

/**
 * A mock that must be used `times` times (default 1; 0 forbids the call). Several for one function queue in order.
 *
 * A missing call fails the test when it ends. An extra one, unless a plain mock covers it, throws, and fails the test
 * even if the code under test swallows the error.
 *
 * @example
 * expectCall(Gateway, 'charge', resolves({ id: 'ch_1' }), { args: [1200] })
 * expectCall(Gateway, 'refund', resolves(), { times: 0 })
 */
export function expectCall<T extends object, Name extends FunctionName<T>, Given = never>(
  target: T,
  name: Name,
  answer?: AnswerFor<T[Name]> | OneOverload<T[Name], Given>,
  options?: CountOptions<T[Name]>,
): void
export function expectCall<T extends object = never, Name extends FunctionName<T> = never>(
  target: NoInfer<T>,
  name: NoInfer<Name>,
  answer: NoInfer<OverloadFor<T[Name]>>,
  ...rest: IfWrittenOut<Name, CountOptions<T[Name]>>
): void
export function expectCall(subject: object, name: unknown, ...rest: unknown[]): void {
  const { query, options } = readQuery(expectCall, subject, name, rest[1], ['times'])
  const { scope, target, key, filter } = query
  const count = readTimes(options.times ?? 1, expectCall)
  const caller = callerOf(expectCall)
  let excess: Error | undefined
  const refuse: Rule['answer'] = (request) => {
    const error = failure(
      `${headline(query, count)} got one too many: ${describe({ ...query, scope: request.scope })}`,
      caller,
    )
    excess ??= error
    throw error
  }
  const expectation = { count: 0, excess: { target, key, accepts: undefined, maxTurns: Infinity, answer: refuse } }
  const answer = toRespond(rest.length === 0 ? MOCKED : rest[0])
  const rule = install(scope, {
    target,
    key,
    accepts: toAccepts(filter),
    maxTurns: count.max,
    answer,
    expectation,
    given: rest[0],
  })
  checks.of(scope).push(() => {
    if (!excess && expectation.count === 0 && count.allows(0) && isInForce(scope, rule))
      requireNoUnseen(query, expectCall)
    if (excess || count.allows(expectation.count) || !isInForce(scope, rule)) return excess
    // Queued expectations share their matching calls.
    const isShared = recordedCalls(query).filter((call) => matchesCall(filter, call)).length !== expectation.count
    const used = isShared ? ` this expectation answered ${plural(expectation.count, 'call')}. In all,` : ''
    return failure(`${headline(query, count)}${used} ${describe(query)}`, caller)
  })
}

const headline = (query: Query, count: Count) => `Expected ${describeQuery(query)} ${count.text}, but`

function describe(query: Query): string {
  const calls = recordedCalls(query)
  return describeCalls(
    query,
    calls,
    calls.filter((call) => matchesCall(query.filter, call)),
  )
}

function runChecks(scope: Scope): void {
  catchUp(scope)
  const error = combine((checks.peek(scope) ?? []).flatMap((check) => check() ?? []))
  if (error) throw error
}

/**
 * Checks this scope's expectations now, rather than only when it ends.
 *
 * @example
 * expectCall(Mailer, 'send', resolves())
 * await signup('ada@example.com')
 * verify()
 */
export function verify(): void {
  runChecks(requireScope(verify))
}
