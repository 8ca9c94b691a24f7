/** What a function that does nothing gives back. */
import { createView } from '../reach/view.js'
import { rootPlace } from '../reach/walk.js'
import { isClass, sourceOf } from '../base/invoke.js'
import { isObject, memberNames, peek } from '../target/members.js'

export function blankResult(fn: unknown): unknown {
  return Object.prototype.toString.call(fn) === '[object AsyncFunction]' ? Promise.resolve() : undefined
}

/** No constructor has run. It is marked in itself, so that a mock reaches its methods wherever it is passed. */
export function markedInstance(type: unknown): object {
  const { prototype = null } = type as { prototype?: object }
  return createView(rootPlace(Object.create(prototype), { at: 'a blank instance' }))
}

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
