import { misuse } from '../base/errors.js'
import { refuse } from '../misses/refusals.js'
import type { Respond, Rule } from '../rules/rule.js'
import type { Scope } from '../scope/scope.js'
import { isGuarded, isModule, memberNames, peek, type Members } from '../target/members.js'
import type { Faking } from '../types/api.js'
import { requireScope, requireTarget } from './arguments.js'
import { isService, readImplementation, type FakeOptions } from './implementation.js'
import { toRespond } from './respond.js'
import { install, restorable, type Restorable } from './rules.js'

/**
 * Answers every marked use of `target` from `implementation` until the scope ends. It is checked like a global mock.
 *
 * @example
 * fake(Mailer, { send: async () => {} }, { strict: true })
 */
export function fake<T extends object, Impl extends object>(
  target: T,
  implementation: Faking<T, Impl>,
  options?: FakeOptions,
): Restorable {
  const scope = requireScope(fake)
  const original = requireTarget(target, fake)
  const { impl, strict, supplied } = readImplementation(original, implementation, options, fake)
  if (supplied.length === 0 && !strict) {
    throw misuse(
      'fake(): the implementation is empty, so it would change nothing. Give it a member, or pass { strict: true }.',
      fake,
    )
  }
  const installed: (readonly [Scope, Rule])[] = []
  const add = (target: object, key: string, answer: Respond, rest: Pick<Rule, 'given' | 'isLastResort'>) =>
    installed.push([scope, install(scope, { target, key, accepts: undefined, maxTurns: Infinity, answer, ...rest })])
  for (const key of supplied) {
    // Read at each use, so that a fake's getters and changing state stay live.
    add(original, key, (request, turn) => toRespond(impl[key], impl)(request, turn), { given: peek(impl, key) })
  }

  const guarded = new WeakSet<object>()
  /** Deeper objects are guarded when they are first reached, so that no getter runs before the code asks. */
  const guard = (owner: object) => {
    if (guarded.has(owner)) return
    guarded.add(owner)
    for (const key of memberNames(owner)) {
      const value = peek(owner, key)
      if (key === 'prototype' || !(typeof value === 'function' || isService(value) || isGuarded(owner, key))) continue
      const answer: Respond = ({ isRead, member }) => {
        if (!isRead) refuse({ target: owner, key }, 'fake', member.site.at)
        const nested = ((member.holder ?? owner) as Members)[key]
        if (isService(nested)) guard(nested)
        return nested
      }
      add(owner, key, answer, { isLastResort: true })
      if (typeof value === 'function' && !supplied.includes(key)) guard(value)
    }
  }
  if (strict) {
    guard(original)
    // Code can hold these without ever reading them from the target: it kept one, or imported `node:fs/promises`.
    for (const key of memberNames(original).filter((name) => !supplied.includes(name))) {
      const nested =
        key === 'promises' ? (original as Members)[key] : isModule(original) ? peek(original, key) : undefined
      if (isService(nested)) guard(nested)
    }
  }
  return restorable(installed)
}
