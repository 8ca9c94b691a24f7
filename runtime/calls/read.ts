/** Mocks of plain values. Reads are answered but not recorded. */
import { noteLookalikes } from '../misses/lookalikes.js'
import { NO_STAND_INS } from '../rules/global-mock.js'
import { liveScope, nearestOpen } from '../rules/late.js'
import { hasRule, pickRule, takeTurn } from '../rules/rule.js'
import { everWatched, isOfInterest } from '../rules/watch.js'
import { currentScope } from '../scope/current.js'
import { perScope } from '../scope/scope.js'
import type { Replaced } from '../objects/identity.js'
import { isObject, unwrap } from '../objects/members.js'
import type { Access } from './access.js'

const NO_ARGS: unknown[] = []

/** For each object that a mock has put in place of another, that other. Calls of the one count as calls of both. */
const replacements = perScope('replacements', () => new WeakMap<object, Replaced>())

export function noteReplacement(mock: unknown, object: unknown, since: number): void {
  const scope = nearestOpen(currentScope())
  if (!scope || !isObject(mock) || !isObject(object) || mock === object) return
  everWatched.values.add(unwrap(mock))
  const known = replacements.of(scope).get(unwrap(mock))
  if (known?.object !== object || known.since !== since) replacements.of(scope).set(unwrap(mock), { object, since })
}

export function replacedBy(mock: unknown): Replaced | undefined {
  const scope = everWatched.values.has(mock as object) ? currentScope() : undefined
  return scope && replacements.peek(scope)?.get(mock as object)
}

export function isReadMocked(access: Access): boolean {
  return hasRule(liveScope(access), access)
}

/** Gives the access its mocked value, if a rule has one. */
export function answerRead(access: Access): Access {
  const scope = liveScope(access)
  const rule = scope && pickRule(scope, access, NO_ARGS, -1)
  if (!rule) {
    if (scope && isOfInterest(scope, access.key)) noteLookalikes(scope, access)
    return access
  }
  const member = { ...access }
  const request = { scope, member, isRead: true, args: NO_ARGS, thisArg: access.holder, newTarget: undefined }
  access.value = rule.answer(request, takeTurn(scope, rule))
  noteReplacement(access.value, member.value, rule.number as number)
  access.standIns = NO_STAND_INS
  return access
}
