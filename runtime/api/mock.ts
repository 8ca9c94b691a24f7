import { misuse, type Entry } from '../base/errors.js'
import { readFilter } from '../match/filter.js'
import { formatInline } from '../report/format.js'
import { dropRules, type Rule } from '../rules/rule.js'
import type { Scope } from '../scope/scope.js'
import { isSameMember } from '../objects/identity.js'
import { isModule, peek } from '../objects/members.js'
import type { AnswerFor, IfWrittenOut, OneOverload, OverloadFor } from '../types/answers.js'
import type { MockOptions } from '../types/api.js'
import { MOCKED } from './answers.js'
import { isPlainValue, readOptions, requireMember, requireScope, requireTarget, requireVariable } from './arguments.js'
import { isAnswer, toRespond } from './respond.js'
import { install, restorable, toAccepts, type Restorable } from './rules.js'
import { requireSameZone } from './time-zone.js'

/**
 * The result of `mock`: mock more of the same target, or take the mocks away.
 *
 * @example
 * const users = mock(Users, 'count', 3).mock('find', ada)
 * users.restore()
 */
export interface MockHandle<T> extends Restorable {
  mock<Name extends keyof T, Given = never>(
    name: Name,
    answer?: AnswerFor<T[Name]> | OneOverload<T[Name], Given>,
    options?: MockOptions<T[Name]>,
  ): MockHandle<T>
  mock<Name extends keyof T = never>(
    name: NoInfer<Name>,
    answer: NoInfer<OverloadFor<T[Name]>>,
    ...rest: IfWrittenOut<Name, MockOptions<T[Name]>>
  ): MockHandle<T>
}

/**
 * Makes marked calls of `target[name]` give `answer` until the scope ends. Nothing on `target` is changed.
 *
 * The answer is a value, an implementation, or the result of `returns`, `resolves`, `sequence` and their kin. With none,
 * the call returns `MOCKED`. Rules with `args` or `arity` beat those without; among equals the latest wins.
 *
 * @example
 * mock(Users, 'count', 3)
 * mock(Users, 'find', (id) => ({ id, name: 'Ada' }))
 * mock(Users, 'find', ada, { args: [1], times: 2 })
 * mock(process.env, 'TIER', 'gold') // Any name; `undefined` unsets it.
 */
export function mock<T extends object, Name extends keyof T, Given = never>(
  target: T,
  name: Name,
  answer?: AnswerFor<T[Name]> | OneOverload<T[Name], Given>,
  options?: MockOptions<T[Name]>,
): MockHandle<T>
export function mock<T extends object = never, Name extends keyof T = never>(
  target: NoInfer<T>,
  name: NoInfer<Name>,
  answer: NoInfer<OverloadFor<T[Name]>>,
  ...rest: IfWrittenOut<Name, MockOptions<T[Name]>>
): MockHandle<T>
export function mock(target: object, ...rest: unknown[]): unknown {
  return addMock(mock, target, rest, [])
}

function addMock(entry: Entry, subject: unknown, rest: unknown[], installed: (readonly [Scope, Rule])[]): unknown {
  const [name, answer, given] = rest
  const scope = requireScope(entry)
  const target = requireTarget(subject, entry)
  const key = requireMember(target, name, entry, true)
  const options = readOptions(given, ['args', 'arity', 'times'], entry)
  const filter = readFilter(options, entry)
  if (filter.arity !== undefined && isPlainValue(target, key)) {
    throw misuse(
      `mock(): ${formatInline(key)} is not a function, so \`args\` and \`arity\` could never match. Drop them.`,
      entry,
    )
  }
  if (!isAnswer(answer)) requireVariable(target, key, rest.length < 2 ? MOCKED : answer, entry)
  requireSameZone(target, key, answer, entry)
  const rule = {
    target,
    key,
    accepts: toAccepts(filter),
    maxTurns: readMaxTurns(options.times, entry),
    answer: toRespond(rest.length < 2 ? MOCKED : answer),
    given: answer,
  }
  const chain = [...installed, [scope, install(scope, rule)] as const]
  const handle = {
    ...restorable(chain),
    mock: (...more: unknown[]): unknown => addMock(handle.mock, target, more, chain),
  }
  return handle
}

function readMaxTurns(times: unknown, entry: Entry): number {
  if (times === undefined) return Infinity
  if (Number.isInteger(times) && (times as number) > 0) return times as number
  throw misuse(
    `mock(): \`times\` is ${formatInline(times)}, but it is how many calls to answer, so it must be a whole number above 0. ` +
      'To demand or forbid calls, use expectCall().',
    entry,
  )
}

/**
 * Drops this scope's mocks and expectations: all of them, those of one target, or those of one member. The history, and
 * mocks that a suite set, stay.
 *
 * @example
 * restore(Users, 'find')
 */
export function restore<T extends object>(target?: T, name?: keyof T): void
export function restore(...given: unknown[]): void {
  const scope = requireScope(restore)
  if (given.length === 0) return dropRules(scope, () => true)
  const target = requireTarget(given[0], restore)
  const key = given[1] === undefined ? undefined : requireMember(target, given[1], restore)
  dropRules(scope, (rule) => {
    const member = {
      holder: rule.target,
      key: rule.key,
      value: peek(rule.target, rule.key),
      inModule: isModule(rule.target),
    }
    return isSameMember(target, key ?? rule.key, member)
  })
}
