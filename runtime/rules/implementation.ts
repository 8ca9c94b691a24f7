/** Runs a function that a test gave as an answer. */
import { invoke, isClass, isConstructor, type Callable } from '../base/invoke.js'
import { shared } from '../base/store.js'
import { inherits } from '../objects/identity.js'
import { findDescriptor, isObject, memberNames } from '../objects/members.js'
import type { Request } from './rule.js'

/** The original of the implementation that is running. */
const standingIn = shared('standing in', (): { original?: unknown } => ({}))

/** An implementation may be built on its original, as `memoize(send)` is, and then calls it by another name. */
export const isStandingInFor = (original: unknown): boolean =>
  original !== undefined && standingIn.original === original

export function runImplementation(implementation: Callable, request: Request, thisArg: unknown): unknown {
  const newTarget =
    request.newTarget && isConstructor(implementation) ? targetOfNew(implementation, request) : undefined
  const outer = standingIn.original
  standingIn.original = request.member.value
  try {
    return invoke(implementation, request.member.value, thisArg, request.args, newTarget)
  } finally {
    standingIn.original = outer
  }
}

/**
 * A subclass of a marked class inherits from the original. So its instance gets a layer in front, with each method of
 * the double that the subclass has not overridden.
 */
function targetOfNew(double: Callable, { newTarget, member }: Request): unknown {
  const [subclass, original] = [newTarget, member.value].map((type) => (type as { prototype?: unknown }).prototype)
  if (newTarget === member.value || !isClass(double) || !isObject(subclass) || !isObject(original)) return newTarget
  if (Object.prototype.isPrototypeOf.call(double.prototype, subclass)) return newTarget
  const methods = (double as { prototype: object }).prototype
  const layer = Object.create(subclass) as object
  for (const key of memberNames(methods)) {
    if (!(key in subclass) || inherits(subclass, original, key)) {
      Object.defineProperty(layer, key, findDescriptor(methods, key) as PropertyDescriptor)
    }
  }
  return Object.assign(function () {}, { prototype: layer })
}
