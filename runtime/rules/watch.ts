/** What a scope has mocked or spied on, by identity: how a site learns that a value is of interest, under whatever name. */
import { isProxy, nodeProcess } from '../base/builtin.js'
import { slots } from '../base/slots.js'
import { shared } from '../base/store.js'
import { noteChange } from '../scope/cache.js'
import { links } from '../scope/links.js'
import { perScope, type Scope } from '../scope/scope.js'
import { isCallable } from '../objects/components.js'
import { environmentsBehind, isEnvironment } from '../objects/environment.js'
import { isSameMember, type Member } from '../objects/identity.js'
import { isObject, memberNames, peek } from '../objects/members.js'
import { findRule } from './rule.js'

export interface Watch {
  readonly target: object
  readonly key: PropertyKey
}

interface Watched {
  /** By name, and by the function or object that the member held. A method of a mocked object has an empty list. */
  readonly watches: Map<unknown, Watch[]>
  /** The objects that have a mock on a member that is no function. */
  readonly withValues: Set<object>
}

const watched = perScope('watched', (): Watched => ({ watches: new Map(), withValues: new Set() }))

/** What any scope has watched or put in an object's stead, ended or not. Anything else needs no closer look. */
export const everWatched = shared('ever watched', () => ({ values: new WeakSet<object>(), keys: new Set<unknown>() }))

/** From now on, this scope records every call of the function. */
export function watch(scope: Scope, target: object, key: PropertyKey): void {
  slots.fill?.(target, key)
  const { watches } = watched.of(scope)
  const value = peek(target, key)
  for (const index of isObject(value) ? [key, value] : [key]) {
    const known = watches.get(index) ?? []
    if (!known.some((other) => other.target === target && other.key === key))
      watches.set(index, [...known, { target, key }])
  }
  everWatched.keys.add(key)
  if (isObject(value)) everWatched.values.add(value)
  noteChange()
  links.changed?.(scope)
}

/** The scope's own. */
export const watchesOf = (scope: Scope): Watch[] =>
  [...(watched.peek(scope)?.watches ?? [])].flatMap(([index, watches]) => (isObject(index) ? [] : watches))

/** As `watch`, for a member that a mock replaces as a whole, with its methods or statics. */
export function watchWhole(scope: Scope, target: object, key: PropertyKey): void {
  watch(scope, target, key)
  const { watches, withValues } = watched.of(scope)
  const value = peek(target, key)
  if (!isCallable(value)) withValues.add(target)
  // Code may destructure `process`, or assign to its `env`.
  if (isEnvironment(target)) withValues.add(nodeProcess as object)
  if (!isObject(value) || isProxy?.(value) || Array.isArray(value) || ArrayBuffer.isView(value)) return
  for (const method of memberNames(value).map((name) => peek(value, name))) {
    if (typeof method !== 'function' || watches.has(method)) continue
    watches.set(method, [])
    everWatched.values.add(method)
  }
}

/** Whether a name, function or object has anything to do with what the scope watches. */
export function isOfInterest(scope: Scope | undefined, index: unknown): boolean {
  for (let owner = scope; owner; owner = owner.parent) if (watched.peek(owner)?.watches.has(index)) return true
  return false
}

/** With no object: whether there is any such mock at all. */
export function hasMockedValue(scope: Scope | undefined, object?: object): boolean {
  for (let owner = scope; owner; owner = owner.parent) {
    const withValues = watched.peek(owner)?.withValues
    if (withValues && (object ? environmentsBehind(object).some((o) => withValues.has(o)) : withValues.size > 0))
      return true
  }
  return false
}

export function watchesAt(scope: Scope | undefined, index: unknown): readonly Watch[] {
  let found: readonly Watch[] | undefined
  for (let owner = scope; owner; owner = owner.parent) {
    const watches = watched.peek(owner)?.watches.get(index)
    if (watches) found = found ? [...found, ...watches] : watches
  }
  return found ?? []
}

/** The name under which the scope watches a member, if it does. Of several, one with a mock comes first, then its own. */
export function watchedAs(scope: Scope | undefined, member: Member): PropertyKey | undefined {
  const isOurs = ({ target, key }: Watch) => isSameMember(target, key, member)
  const own = watchesAt(scope, member.key).some(isOurs) ? member.key : undefined
  const aliases = watchesAt(scope, member.value).filter((other) => other.key !== member.key && isOurs(other))
  if (aliases.length === 0) return own
  const names = [...(own === undefined ? [] : [own]), ...aliases.map(({ key }) => key)]
  return names.find((key) => findRule(scope, { ...member, key }, (rule) => !rule.isLastResort)) ?? names[0]
}
