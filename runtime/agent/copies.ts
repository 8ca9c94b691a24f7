/** A bundler makes several copies of a module, some of them late. Each is noted as a site meets it, or as it loads. */
import { unfilled } from '../base/slots.js'
import { built, readBindings } from '../objects/files.js'
import { isObject, unwrap } from '../objects/members.js'
import { coverWrappers } from '../packages/realms.js'
import type { Origin, Site } from '../protocol.js'
import type { Place } from '../wire/messages.js'
import { canonical, forgetExports, placeOfOrigin } from '../wire/places.js'
import { locate } from './files.js'
import { noteVariables } from './variables.js'

/** What one site's target is said to be. */
interface Source {
  readonly path: string
  readonly origin: Origin
  /** There are thousands of those, so one is resolved only if its name is the wanted one. */
  readonly isAuto: boolean
  readonly copies: Copy[]
}

export interface Copy {
  readonly source: Source
  /** The module itself, or something that holds the value under its name. Gone once the copy is too old. */
  holder: object | undefined
  value: unknown
}

/** A development server loads a module anew at each change. One that is still in use is met again. */
const MAX_COPIES = 16

const sources = new Map<string, Source[]>()
export const sourceOf = new WeakMap<object, Source>()
export const exporters = new WeakMap<object, { path: string; name: string }>()
export const log: Copy[] = []
export const realms = new Set<object>([globalThis])
/** Grows whenever a place may lead to something new. */
export const copies = { version: 0 }

export function addRealm(globals: object): void {
  if (!realms.has(globals) && realms.add(globals)) copies.version++
  if (realms.size > MAX_COPIES) realms.delete([...realms][1] as object)
}

export function asModule(getters: Record<string, () => unknown>): object {
  const descriptors = Object.entries(getters).map(([name, get]) => [name, { get, enumerable: true }] as const)
  return Object.create(null, {
    [Symbol.toStringTag]: { value: 'Module' },
    ...Object.fromEntries(descriptors),
  }) as object
}

export const isSame = (a: readonly string[], b: readonly string[]) =>
  a === b || (a.length === b.length && startsWith(a, b))
export const startsWith = (whole: readonly string[], start: readonly string[]) =>
  start.every((name, at) => whole[at] === name)

export function noteTarget(
  { at, origin, auto = false }: Pick<Site, 'at' | 'origin' | 'auto'>,
  given: unknown,
  module?: object,
): void {
  coverWrappers()
  if (!origin) return
  noteVariables(origin, unwrap(given))
  const known = sources.get(at) ?? []
  if (known.length === 0) sources.set(at, known)
  let source = known.find((each) => isSame(each.origin, origin))
  if (!source) known.push((source = { path: at.slice(0, at.lastIndexOf(':')), origin, isAuto: auto, copies: [] }))
  // A primitive is known by its module.
  const value = isObject(given) ? unfilled(unwrap(given)) : module
  if (!value || source.copies.some((copy) => copy.value === value)) return
  const isWhole = origin.length === 1 || !isObject(given)
  const copy = { source, value, holder: isWhole ? value : asModule({ [origin.at(-1) as string]: () => value }) }
  if (isObject(given) && !sourceOf.has(value)) sourceOf.set(value, source)
  if (source.copies.push(copy) > MAX_COPIES)
    Object.assign(source.copies.shift() as Copy, { holder: undefined, value: undefined })
  if (origin[0] === 'globalThis' || origin[0].startsWith('node:')) return
  log.push(copy)
  copies.version++
}

export function noteLoaded(path: string): void {
  const record = built.records.findLast((each) => each.path === path)
  const at = `${path}:0`
  if (sources.has(at)) forgetExports(locate(path) ?? '')
  for (const [name, value] of Object.entries(record ? readBindings(record.exported) : {}))
    if (isObject(value) && !exporters.has(value)) exporters.set(value, { path, name })
  const getters = (record?.names ?? []).map((name) => [name, () => readBindings(record!.exported)[name]] as const)
  if (getters.length > 0) noteTarget({ at, origin: [''], auto: true }, asModule(Object.fromEntries(getters)))
}

export function placeOfSource({ path, origin }: Pick<Source, 'path' | 'origin'>): Place | undefined {
  if (origin[0] === 'globalThis' || origin[0].startsWith('node:')) return canonical(origin)
  const file = locate(path)
  return file === undefined ? undefined : placeOfOrigin(origin, file)
}
