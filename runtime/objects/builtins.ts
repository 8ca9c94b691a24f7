/** What must be known of Node's own modules. */
import { builtin, nodeProcess } from '../base/builtin.js'
import { isModule, isObject, offers, peek, type Members } from './members.js'

export const SUBMODULE = 'promises'

/** The member that is a module in its own right, as `fs.promises` is `node:fs/promises`. A getter may load it. */
export function submoduleOf(module: object): object | undefined {
  const value = offers(module, SUBMODULE) && (module as Members)[SUBMODULE]
  return isObject(value) ? value : undefined
}

export function isBuiltinModule(object: object): boolean {
  const loaded = (nodeProcess as { moduleLoadList?: string[] } | undefined)?.moduleLoadList ?? []
  return loaded.some((entry) => {
    const name = /^NativeModule ([a-z]\w*)$/.exec(entry)?.[1]
    const module = name && nodeProcess?.getBuiltinModule?.(`node:${name}`)
    return isObject(module) && (module === object || submoduleOf(module) === object)
  })
}

/** Tells what all code builds on, and `module` only inherits or re-exports: emitters, streams, the language's classes. */
export function borrowedBy(module: object): (value: unknown) => boolean {
  const own = isModule(module) ? peek(module, 'default') : module
  const lenders = [builtin('node:events'), builtin('node:stream')].filter((each) => each && each !== own) as object[]
  const lent = new Set(lenders.flatMap((each) => [each, ...Object.keys(each).map((key) => peek(each, key))]))
  if (module !== globalThis) for (const type of [Object, Array, Error, Promise, Map, Set]) lent.add(type)
  return (value) => typeof value === 'function' && lent.has(value)
}
