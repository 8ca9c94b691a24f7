/** `process.env` may have any name, and what it holds is never shown. */
import { nodeProcess } from '../base/builtin.js'
import { shared } from '../base/store.js'

/** For each object that marked code has swapped in or out of `process.env`: itself, and those that it replaced. */
const earlier = shared('environments', () => new WeakMap<object, readonly object[]>())

/** Vitest's `import.meta.env`. Outside a browser, it is a proxy of `process.env`. */
export const isMetaEnv = (object: unknown): boolean =>
  object !== null && object === (globalThis as { __vitest_worker__?: { metaEnv?: object } }).__vitest_worker__?.metaEnv

export const isEnvironment = (object: unknown): boolean =>
  object !== undefined && (object === nodeProcess?.env || earlier.has(object as object) || isMetaEnv(object))

/** A mock on any of these is one on `env`. */
export const environmentsBehind = (env: object): readonly object[] =>
  earlier.get(env) ?? (isMetaEnv(env) && nodeProcess?.env ? [env, ...environmentsBehind(nodeProcess.env)] : [env])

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
  isEnvironment(holder) && environmentsBehind(holder).includes(target)
