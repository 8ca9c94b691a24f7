/** The rules of last resort for what a fake leaves out. */
import { isClass } from '../base/invoke.js'
import { doubt, refuse } from '../misses/refusals.js'
import { byDefault } from '../calls/dispatch.js'
import { firstStandIn, type Access } from '../calls/access.js'
import { shaped, type Request, type Respond } from '../rules/rule.js'
import type { Watch } from '../rules/watch.js'
import { borrowedBy, SUBMODULE, submoduleOf } from '../objects/builtins.js'
import { isCallable } from '../objects/components.js'
import { isGuarded, isModule, isObject, memberNames, peek, type Members } from '../objects/members.js'
import { blankInstance, blankResult, keptObjects, methodsOf, partsOf } from './blank.js'
import { isService, type LeftOut } from './implementation.js'

type Add = (target: object, key: string, answer: Respond) => void

const CALLS: Record<Exclude<LeftOut, 'real'>, (about: Watch, request: Request) => unknown> = {
  refused: (about, { member }) => refuse(about, 'fake', member.site.at),
  blank: (_, { member, newTarget }) => (newTarget ? blankInstance(member.value, newTarget) : blankResult(member.value)),
  doubted(about, { member, thisArg, args, newTarget }) {
    const access = member as Access
    if (!firstStandIn(access)) doubt(about, 'fake', member.site.at)
    return byDefault(access, thisArg, args, newTarget)
  },
}

/** Only the other process can list a remote target's members. One rule, on a name of no member, asks it to. */
export function coverRemote(supplied: string[], leftOut: LeftOut, add: (key: string, answer: Respond) => void): void {
  add(
    '',
    shaped({ kind: 'cover', supplied, leftOut }, () => undefined),
  )
}

export function coverLeftOut(original: object, supplied: string[], leftOut: Exclude<LeftOut, 'real'>, add: Add): void {
  const covered = new WeakSet<object>()
  const isBorrowed = borrowedBy(original)
  const isBlank = leftOut === 'blank'
  const kept = isBlank ? keptObjects() : []
  const instancesOf = (type: object) => {
    const prototype = peek(type, 'prototype')
    return isObject(prototype) ? kept.filter((each) => Object.prototype.isPrototypeOf.call(prototype, each)) : []
  }

  /** Deeper objects are covered when they are first read, so that no getter runs before the code asks. */
  function cover(owner: object): void {
    if (covered.has(owner)) return
    covered.add(owner)
    for (const key of memberNames(owner)) {
      const value = peek(owner, key)
      if (key === 'prototype' || !(typeof value === 'function' || isService(value) || isGuarded(owner, key))) continue
      const isInherited = typeof owner === 'function' && !Object.hasOwn(owner, key)
      // `util.inherits` keeps the base class as `super_`.
      if (isBorrowed(value) || key === 'super_' || (isInherited && isClass(value))) continue
      const answer: Respond = (request) => {
        if (!request.isRead) return CALLS[leftOut]({ target: owner, key }, request)
        const nested = ((request.member.holder ?? owner) as Members)[key]
        if (isService(nested)) cover(nested)
        return nested
      }
      add(owner, key, answer)
      if (typeof value !== 'function' || isInherited || supplied.includes(key)) continue
      cover(value)
      if (isBlank) coverInstances(value)
    }
  }

  /** Those that were made when a module loaded, too. A getter would read fields that no constructor has set. */
  function coverInstances(type: object): void {
    const prototype = peek(type, 'prototype') as object
    for (const key of methodsOf(type)) {
      if (!isGuarded(prototype, key) && !isCallable(peek(prototype, key))) continue
      add(prototype, key, (request) => (request.isRead ? undefined : CALLS.blank({ target: prototype, key }, request)))
    }
    for (const instance of instancesOf(type)) partsOf(instance).forEach(cover)
  }

  cover(original)
  if (isBlank && typeof original === 'function') coverInstances(original)
  // Code can hold these without ever reading them from the target: it kept one, or imported `node:fs/promises`.
  for (const key of memberNames(original).filter((name) => !supplied.includes(name))) {
    const nested = key === SUBMODULE ? submoduleOf(original) : isModule(original) ? peek(original, key) : undefined
    if (isService(nested)) cover(nested)
  }
}
