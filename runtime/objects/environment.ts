/** `process.env` may have any name, and what it holds is never shown. */
import { nodeProcess } from '../base/builtin.js'

export const isEnvironment = (object: unknown): boolean => object !== undefined && object === nodeProcess?.env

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
