/** What a function that does nothing gives back, and what there is to blank in a class. */
import { isProxy } from '../base/builtin.js'
import { isClass, sourceOf } from '../base/invoke.js'
import { createProxy } from '../calls/proxy.js'
import { rootAccess } from '../calls/walk.js'
import { isCallable } from '../objects/components.js'
import { topLevelValues } from '../objects/files.js'
import { inherits } from '../objects/identity.js'
import { isGuarded, isObject, memberNames, peek } from '../objects/members.js'
import { isService } from './implementation.js'

export function blankResult(fn: unknown): unknown {
  return Object.prototype.toString.call(fn) === '[object AsyncFunction]' ? Promise.resolve() : undefined
}

/**
 * No constructor has run. It is marked in itself, with a global mock that does nothing, so that its methods are blank
 * and can be mocked wherever it is passed. What a subclass overrides stays real.
 */
export function blankInstance(type: unknown, subclass: unknown): object {
  const [prototype, instance] = [prototypeOf(type) as object, Object.create(prototypeOf(subclass)) as object]
  const members = methodsOf(type).flatMap((key): [string, unknown][] => {
    const method = peek(prototype, key)
    if (!inherits(instance, prototype, key)) return []
    return isCallable(method) ? [[key, () => blankResult(method)]] : isGuarded(prototype, key) ? [[key, undefined]] : []
  })
  return createProxy(rootAccess(instance, { at: 'a blank instance' }, { by: Object.fromEntries(members) }))
}

const prototypeOf = (type: unknown) => (type as { prototype?: object }).prototype ?? null

/** The methods and getters of a class's instances, but for those of `Error`, `Map` and the like, which do no harm. */
export function methodsOf(type: unknown): string[] {
  const prototype = peek(type as object, 'prototype')
  if (!isObject(prototype)) return []
  let builtIn: unknown = type
  while (typeof builtIn === 'function' && !sourceOf(builtIn).endsWith('{ [native code] }'))
    builtIn = Object.getPrototypeOf(builtIn)
  const inherited = isClass(builtIn) && builtIn !== type ? builtIn.prototype : {}
  return memberNames(prototype).filter((key) => !(key in inherited) || peek(prototype, key) !== peek(inherited, key))
}

const MAX_DEPTH = 4

/** The objects that auto-marked files keep at their top level, or in an object there. */
export function keptObjects(): object[] {
  const kept = topLevelObjects()
  return [...new Set([...kept, ...kept.flatMap(heldBy)])]
}

/** An instance and what it is made of, such as a client's `customers`. What the program gave it is not its own. */
export function partsOf(instance: object): object[] {
  const foreign = new Set<object>([globalThis, ...topLevelObjects()])
  const parts = new Map([[instance, 0]])
  for (const [part, depth] of parts) {
    for (const inner of depth < MAX_DEPTH ? heldBy(part) : [])
      if (!parts.has(inner) && !foreign.has(inner)) parts.set(inner, depth + 1)
  }
  return [...parts.keys()]
}

const isOpen = (value: unknown): value is object => isObject(value) && !isProxy?.(value) && isService(value)

const topLevelObjects = (): object[] => topLevelValues().filter(isOpen)

/** By public names only: behind the others lie sockets, agents and the like, which the whole process shares. */
const heldBy = (object: object): object[] =>
  Object.keys(object)
    .flatMap((key) => (key.startsWith('_') ? [] : [peek(object, key)]))
    .filter(isOpen)
