import { builtin } from '../base/builtin.js'
import { isSameMember } from '../objects/identity.js'
import { requireScope, requireTarget } from './arguments.js'
import { implementationOutcomes } from './respond.js'

/**
 * False if one of this scope's implementations for `target` threw or rejected, other than through `throws` or `rejects`.
 * It finds a broken mock whose error the code under test swallowed.
 *
 * @example
 * mock(Users, 'find', (id) => fixtures[id].user)
 * await sendReminders()
 * expect(validate(Users)).toBe(true)
 */
export function validate(target: object): boolean {
  const outcomes = implementationOutcomes.peek(requireScope(validate)) ?? []
  const original = requireTarget(target, validate)
  return !outcomes.some(
    ({ member, promise }) =>
      isSameMember(original, member.key as PropertyKey, member) && (!promise || isRejected(promise)),
  )
}

/** Adding a handler would hide an unhandled rejection. Node's `inspect` reads the state without one. */
function isRejected(promise: object): boolean {
  const text = builtin('node:util')?.inspect(promise, { depth: 0, customInspect: false, maxStringLength: 0 }) ?? ''
  return /^[^{]*\{\s*<rejected>/.test(text)
}
