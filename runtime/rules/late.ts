import { misuse } from '../base/errors.js'
import { currentScope } from '../scope/current.js'
import type { Scope } from '../scope/scope.js'
import { isMeant, type Member } from '../target/meant.js'
import { everMocked } from './rule.js'

/**
 * The scope that answers for a member now. Work that outlived its scope goes to the nearest one around it that is still
 * open, which is never another test, unless the ended scope had mocked the member.
 */
export function liveScope(member: Member): Scope | undefined {
  const origin = currentScope()
  let scope = origin
  for (; origin && scope?.ended; scope = scope.parent) {
    if (hadMocked(scope, member)) throw lateCall(origin, member)
  }
  return scope
}

function hadMocked(scope: Scope, member: Member): boolean {
  return (everMocked.get(scope) ?? []).some(({ target, key }) => {
    const object = key === member.key ? target.deref() : undefined
    return object !== undefined && isMeant(object, key, member)
  })
}

function lateCall(scope: Scope, member: Member): Error {
  return misuse(
    `${String(member.key)} was reached from ${scope.name}, which had it mocked and has finished, so the real one did not run. ` +
      'Await that work before the test ends, for instance with waitForCall(). If it is a pool or singleton that later ' +
      'tests use too, call share() in those tests.',
  )
}
