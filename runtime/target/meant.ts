/** The rule for which target is meant. */
import { findDescriptor, isModule, isObject, peek } from './members.js'

/** One member of one object, as a marked call reached it. */
export interface Member {
  /** Absent for a bare identifier, which stands for an export of a module that we cannot see. */
  readonly holder: object | undefined
  readonly key: PropertyKey | undefined
  readonly value: unknown
  /** The transformer saw that the holder is a module. */
  readonly inModule: boolean
}

/** A namespace and the default export that it wraps, or two namespaces around one default export. */
function areInteropTwins(a: object, b: object): boolean {
  const inner = (object: object) => (isModule(object) ? peek(object, 'default') : undefined)
  const [innerA, innerB] = [inner(a), inner(b)]
  return innerA === b || innerB === a || (isObject(innerA) && innerA === innerB)
}

/** Does what a test says about `target[key]` apply to this member? */
export function isMeant(target: object, key: PropertyKey, member: Member): boolean {
  return key === member.key && (target === member.holder || holdsTheSame(target, key, member))
}

function holdsTheSame(target: object, key: PropertyKey, member: Member): boolean {
  const { holder, value } = member
  if (holder && inherits(holder, target, key)) return true
  if (!Object.is(peek(target, key), value)) return false
  // Equal primitives prove nothing: two modules may both export `limit = 10`.
  if (!isObject(value)) return holder !== undefined && value !== undefined && areInteropTwins(target, holder)
  if (holder === undefined) return true
  return (member.inModule && Object.hasOwn(holder, key)) || isModule(holder) || isModule(target)
}

/** A mock on a prototype is for every instance that gets the member from it. */
function inherits(holder: object, prototype: object, key: PropertyKey): boolean {
  if (!Object.prototype.isPrototypeOf.call(prototype, holder)) return false
  const [used, meant] = [findDescriptor(holder, key), findDescriptor(prototype, key)] as (
    { value?: unknown; get?: unknown } | undefined
  )[]
  return used?.value === meant?.value && used?.get === meant?.get
}
