import { forgetCalls } from '../history/history.js'
import { isSameMember } from '../objects/identity.js'
import type { FunctionName } from '../types/signature.js'
import { readQuery, requireScope, requireTarget } from './arguments.js'

/**
 * Forgets this scope's calls so far: all of them, those of one target, or those of one function. The mocks stay, and so
 * does each one's position in a `sequence`.
 *
 * @example
 * await signup('ada@example.com')
 * clearHistory(Mailer, 'send')
 * await login('ada@example.com')
 * refuteCalled(Mailer, 'send')
 */
export function clearHistory<T extends object>(target?: T, name?: FunctionName<T>): void
export function clearHistory(...given: unknown[]): void {
  const scope = requireScope(clearHistory)
  if (given.length === 0) return forgetCalls(scope, () => true)
  const target = requireTarget(given[0], clearHistory)
  const key = given[1] === undefined ? undefined : readQuery(clearHistory, target, given[1], undefined, []).query.key
  forgetCalls(scope, (member) => isSameMember(target, key ?? member.key ?? '', member))
}
