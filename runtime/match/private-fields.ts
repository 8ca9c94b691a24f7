/** Private fields cannot be read, so a class's source must tell whether it has any, and which getters show them. */
import { findDescriptor } from '../objects/members.js'

export interface PrivateFields {
  /** Getters that return a private field whole. */
  readonly getters: string[]
  /** Whether some field has no such getter. */
  readonly hasUnseen: boolean
}

/** How TypeScript, esbuild, SWC and Babel read a field for older targets. */
const LOWERED = /[\w$.]*private_?(?:field_?)?get\d*\((?:this,\s*([\w$]+)(?:,\s*"f")?|([\w$]+),\s*this)\)/gi
const IN_WEAK_MAP = /([\w$]+)\.get\(this\)/g
const USED = /\.#([\p{ID_Continue}$]+)/gu
const METHOD_OR_STATIC = /\bstatic\s+#([\p{ID_Continue}$]+)|(?<!\.)#([\p{ID_Continue}$]+)\s*\(/gu
/** The field itself, a copy of it, or the field in another unit. */
const RETURNED =
  /return\s*(?:[[{]\s*\.\.\.|(?:new \w+|structuredClone|Array\.from)\()?this\.#([\p{ID_Continue}$]+)(?:\.slice\(\)|\s*[*/]\s*[1-9]\w*)?[\s\])};]*$/u

const known = new WeakMap<object, PrivateFields>()

function sourceOf(fn: unknown): string {
  if (typeof fn !== 'function') return ''
  return Function.prototype.toString.call(fn).replace(LOWERED, 'this.#$1$2').replace(IN_WEAK_MAP, 'this.#$1')
}

/** Of the one class that `prototype` belongs to. */
export function privateFieldsOf(prototype: object): PrivateFields {
  const cached = known.get(prototype)
  if (cached) return cached
  const source = sourceOf(Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value)
  const unseen = new Set(Array.from(source.matchAll(USED), ([, name]) => name))
  for (const [, field, method] of source.matchAll(METHOD_OR_STATIC)) unseen.delete(field ?? method)
  const getters = Object.getOwnPropertyNames(prototype).filter((key) => {
    const descriptor: { get?: unknown } | undefined = findDescriptor(prototype, key)
    const field = RETURNED.exec(sourceOf(descriptor?.get))?.[1]
    unseen.delete(field)
    return field !== undefined
  })
  const fields = { getters, hasUnseen: unseen.size > 0 }
  known.set(prototype, fields)
  return fields
}
