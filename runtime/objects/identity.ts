/** Whether what a test names and what the code uses are the same member. */
import type { FileRecord, Site } from '../protocol.js'
import { isBuiltinModule } from './builtins.js'
import { isCallable } from './components.js'
import { replacesEnvironment } from './environment.js'
import { declarerBehind, declarersOf, hasExportsOf } from './files.js'
import { isSameGlobal } from './globals.js'
import { findDescriptor, isModule, isObject, isPlainObject, isProxyOf, peek } from './members.js'

/** One member of one object, as a marked call used it. */
export interface Member {
  /** Absent for a bare identifier, which stands for an export of a module that we cannot see. */
  readonly holder: object | undefined
  readonly key: PropertyKey | undefined
  readonly value: unknown
  /** The transformer saw that the holder is a module. */
  readonly inModule: boolean
  /** Used in an auto-marked file, where a function is known by its identity, whatever name it goes by. */
  readonly auto?: boolean
  /** The holder is a mock of this object, set by the rule with this number. */
  readonly replaces?: Replaced | undefined
  /** For a file's read of its own export. */
  readonly file?: FileRecord | undefined
}

export interface Replaced {
  readonly object: object
  readonly since: number
}

/** A member, and the site that used it. */
export interface Use extends Member {
  readonly site: Site
}

/** A namespace and the default export that it wraps, or two namespaces around one default export. */
function areInteropTwins(a: object, b: object): boolean {
  const inner = (object: object) => (isModule(object) ? peek(object, 'default') : undefined)
  const [innerA, innerB] = [inner(a), inner(b)]
  return innerA === b || innerB === a || (isObject(innerA) && innerA === innerB)
}

/** Does what a test says about `target[key]` apply to this member? */
export function isSameMember(target: object, key: PropertyKey, member: Member): boolean {
  if (key === member.key && (target === member.holder || holdsTheSame(target, key, member))) return true
  return member.auto === true && isSameFunction(target, key, member)
}

function holdsTheSame(target: object, key: PropertyKey, member: Member): boolean {
  const { holder, value } = member
  if (holder && (target === member.replaces?.object || inherits(holder, target, key) || isSameGlobal(target, holder)))
    return true
  if (holder && replacesEnvironment(holder, target)) return true
  if (!Object.is(peek(target, key), value)) return false
  // Equal primitives prove nothing: two modules may both export `limit = 10`.
  if (!isObject(value)) {
    if (holder !== undefined && value !== undefined && areInteropTwins(target, holder)) return true
    return member.auto === true && member.inModule && isModule(target) && isOneDeclaration(target, key, member)
  }
  if (holder === undefined) return true
  return (member.inModule && Object.hasOwn(holder, key)) || isModule(holder) || isModule(target)
}

/** Both sides lead to the same auto-marked file, one of them perhaps through a barrel. */
function isOneDeclaration(target: object, key: PropertyKey, { holder, file, value }: Member): boolean {
  const declarers = declarersOf(key, value)
  if (declarers.length === 0) return holder === undefined && value !== undefined
  if (declarers.length === 1) return true
  if (file) return hasExportsOf(target, file)
  const wanted = declarerBehind(target, declarers)
  return wanted !== undefined && (!holder || declarerBehind(holder, declarers) === wanted)
}

function isSameFunction(target: object, key: PropertyKey, member: Member): boolean {
  const { holder, value } = member
  if (!isCallable(value) || peek(target, key) !== value || isProxyOf(value, target, key)) return false
  if (holder === undefined || isModule(target)) return true
  // In `{ info: noop, warn: noop }` each name is a member in its own right.
  if (holder === target || areSiblings(target, holder)) return false
  // An instance answers for a method that it inherits only where that was copied off it.
  if (Object.hasOwn(target, key)) return true
  const isBase = Object.prototype.isPrototypeOf.call(holder, target)
  return !isBase && member.key !== undefined && Object.hasOwn(holder, member.key)
}

/** Two instances of one class, or two literals of one shape. They stay apart, whatever functions they share. */
export const areSiblings = (a: object, b: object): boolean => isOfKind(a, kindOf(b))

/** A built-in module is one of a kind, so what looks like it is a copy. */
export const isOfKind = (object: object, kind: unknown): boolean =>
  kindOf(object) === kind && !(typeof kind === 'string' && isBuiltinModule(object))

/** The same for siblings. A function or a prototype has none. */
export function kindOf(object: object): unknown {
  if (typeof object === 'function' || Object.hasOwn(object, 'constructor')) return object
  return isPlainObject(object) ? Object.keys(object).join() : Object.getPrototypeOf(object)
}

/** A mock on a prototype is for every instance that gets the member from it. */
export function inherits(holder: object, prototype: object, key: PropertyKey): boolean {
  if (!Object.prototype.isPrototypeOf.call(prototype, holder)) return false
  const [used, wanted] = [findDescriptor(holder, key), findDescriptor(prototype, key)] as (
    { value?: unknown; get?: unknown } | undefined
  )[]
  return used?.value === wanted?.value && used?.get === wanted?.get
}
