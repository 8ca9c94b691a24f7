/** `process.env` may have any name, and what it holds is never shown. */
import { nodeProcess } from '../base/builtin.js'
import { shared } from '../base/store.js'

/** For each object that marked code has swapped in or out of `process.env`: itself, and those that it replaced. */
const earlier = shared('environments', () => new WeakMap<object, readonly object[]>())

export const isEnvironment = (object: unknown): boolean =>
  object !== undefined && (object === nodeProcess?.env || earlier.has(object as object))

/** A mock on any of these is one on `env`. */
export const environmentsBehind = (env: object): readonly object[] => earlier.get(env) ?? [env]

export function noteCopy(copy: object, env: object): void {
  earlier.set(env, environmentsBehind(env)).set(copy, [copy, ...environmentsBehind(env)])
}

/** It is the environment, or has most of its variables, as a spread of it does. */
export function holdsEnvironment(object: object): boolean {
  if (isEnvironment(object)) return true
  const keys = Array.isArray(object) || ArrayBuffer.isView(object) ? [] : Object.keys(object)
  const environment = nodeProcess?.env ?? {}
  const copied = keys.filter(
    (key) =>
      Object.hasOwn(environment, key) && Object.getOwnPropertyDescriptor(object, key)?.value === environment[key],
  )
  return copied.length > 2 && copied.length * 2 > Object.keys(environment).length
}

export const replacesEnvironment = (holder: object, target: object): boolean =>
  earlier.get(holder)?.includes(target) ?? false
