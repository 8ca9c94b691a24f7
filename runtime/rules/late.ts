import { misuse } from '../base/errors.js'
import { shared } from '../base/store.js'
import { currentScope } from '../scope/current.js'
import type { Scope } from '../scope/scope.js'
import { isSameMember, type Member } from '../objects/identity.js'

/** Everything that was ever mocked in a scope. It outlives the scope, to stop late calls. */
const everMocked = shared('ever mocked', () => new WeakMap<Scope, { target: WeakRef<object>; key: PropertyKey }[]>())

export function noteMocked(scope: Scope, object: object, name: PropertyKey): void {
  const mocked = everMocked.get(scope) ?? []
  if (!mocked.some(({ target, key }) => key === name && target.deref() === object)) {
    mocked.push({ target: new WeakRef(object), key: name })
  }
  everMocked.set(scope, mocked)
}

export function hasMockOn(scope: Scope | undefined, object: unknown): boolean {
  for (let owner = scope; owner; owner = owner.parent) {
    if (everMocked.get(owner)?.some(({ target }) => target.deref() === object)) return true
  }
  return false
}

/** The scope itself, or the nearest one around it that has not ended. */
export function nearestOpen(scope: Scope | undefined): Scope | undefined {
  while (scope?.ended) scope = scope.parent
  return scope
}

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
    const object = key === member.key || member.auto ? target.deref() : undefined
    return object !== undefined && isSameMember(object, key, member)
  })
}

function lateCall(scope: Scope, member: Member): Error {
  return misuse(
    `${String(member.key)} was reached from ${scope.name}, which had it mocked and has finished, so the real one did not run. ` +
      'Await that work before the test ends, for instance with waitForCall(). If it is a pool or singleton that later ' +
      'tests use too, call share() in those tests.',
  )
}
