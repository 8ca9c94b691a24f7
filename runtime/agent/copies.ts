/**
 * The real objects behind a place. A bundler makes several copies of a module, some of them late, so each copy is noted
 * as a site meets it or as an auto-marked file loads.
 */
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { slots, unfilled } from '../base/slots.js'
import { built, readBindings } from '../objects/files.js'
import type { Use } from '../objects/identity.js'
import { isModule, isObject, unwrap, type Members } from '../objects/members.js'
import { coverWrappers } from '../packages/realms.js'
import type { Origin, Site } from '../protocol.js'
import type { Watch } from '../rules/watch.js'
import type { Place } from '../wire/messages.js'
import { canonical, forgetExports, isFile, isPackage, keyOfPlace, namesOf, placeOfOrigin } from '../wire/places.js'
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

interface Copy {
  readonly source: Source
  /** The module itself, or something that holds the value under its name. Gone once the copy is too old. */
  holder: object | undefined
  value: unknown
}

/** A development server loads a module anew at each change. One that is still in use is met again. */
const MAX_COPIES = 16

const sources = new Map<string, Source[]>()
const sourceOf = new WeakMap<object, Source>()
const exporters = new WeakMap<object, { path: string; name: string }>()
const log: Copy[] = []
const realms = new Set<object>([globalThis])
/** How much of the log has been searched for each place, and the starts of the ways to it. */
const searches = new Map<string, { searched: number; ways: Way[] }>()

interface Way {
  readonly copy: Copy
  readonly keys: readonly string[]
}

/** Grows whenever a place may lead to something new. */
export const copies = { version: 0 }

export function searchAgain(): void {
  searches.clear()
  copies.version++
}

export function addRealm(globals: object): void {
  if (!realms.has(globals) && realms.add(globals)) copies.version++
  if (realms.size > MAX_COPIES) realms.delete([...realms][1] as object)
}

function asModule(getters: Record<string, () => unknown>): object {
  const descriptors = Object.entries(getters).map(([name, get]) => [name, { get, enumerable: true }] as const)
  return Object.create(null, {
    [Symbol.toStringTag]: { value: 'Module' },
    ...Object.fromEntries(descriptors),
  }) as object
}

const isSame = (a: readonly string[], b: readonly string[]) => a === b || (a.length === b.length && startsWith(a, b))
const startsWith = (whole: readonly string[], start: readonly string[]) => start.every((name, at) => whole[at] === name)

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

function placeOfSource({ path, origin }: Pick<Source, 'path' | 'origin'>): Place | undefined {
  const file = origin[0] === 'globalThis' || origin[0].startsWith('node:') ? path : locate(path)
  return file === undefined
    ? undefined
    : origin[0].startsWith('node:')
      ? canonical(origin)
      : placeOfOrigin(origin, file)
}

/** The keys that lead from a copy's holder to the wanted member. */
function waysFrom({ source, holder }: Copy, wanted: Place): string[][] {
  const { origin, isAuto } = source
  const [id, name = ''] = wanted
  const last = origin.at(-1) as string
  const mayLead = () =>
    origin[0] === id || (origin.length > 1 ? last === name || last === 'default' : name in (holder as object))
  const place = holder && (!isAuto || mayLead()) ? placeOfSource(source) : undefined
  if (!place) return []
  const [, ...names] = wanted
  if (origin.length > 1) {
    if (startsWith(wanted, place)) return [[last, ...wanted.slice(place.length)]]
    return !isFile(id) && isSame(place, [id, 'default']) ? [[last, ...names]] : []
  }
  if (!isFile(place[0])) return place[0] === id ? [names, ['default', ...names]] : []
  // The module may have the member under another name, or pass it on from another.
  return [...new Set([name, ...(isAuto ? [] : namesOf(place[0]).names)])].flatMap((key) => {
    const behind = canonical([place[0], key])
    return startsWith(wanted, behind) ? [[key, ...wanted.slice(behind.length)]] : []
  })
}

function read(holder: object, key: string): unknown {
  try {
    return unwrap((holder as Members)[key])
  } catch {
    // A binding that is not yet initialised, or a getter that needs more than we have.
    return undefined
  }
}

function walk(start: unknown, keys: readonly string[]): Watch[] {
  const target = keys.slice(0, -1).reduce((holder, key) => (isObject(holder) ? read(holder, key) : undefined), start)
  const key = keys.at(-1) as string
  return isObject(target) && (key in target || !isModule(target)) ? [{ target, key }] : []
}

function rootsOf(id: string): unknown[] {
  coverWrappers()
  return id === 'globalThis' ? [...realms] : id.startsWith('node:') ? [process.getBuiltinModule(id)] : []
}

/** Each real member that the place stands for, so far. */
export function membersAt(place: Place): Watch[] {
  const [id, ...names] = place
  if (!isFile(id) && !isPackage(id)) return rootsOf(id).flatMap((root) => walk(root, names))
  const search = searches.get(keyOfPlace(place)) ?? { searched: 0, ways: [] }
  searches.set(keyOfPlace(place), search)
  for (; search.searched < log.length; search.searched++) {
    const copy = log[search.searched] as Copy
    search.ways.push(...waysFrom(copy, place).map((keys) => ({ copy, keys })))
  }
  search.ways = search.ways.filter(({ copy }) => copy.holder)
  const found = search.ways.flatMap(({ copy, keys }) => walk(copy.holder, keys))
  // Many sites meet one function.
  const identities = new Set<unknown>()
  return found.filter(({ target, key }) => {
    const value = isModule(target) && key === names[0] ? read(target, key) : undefined
    const identity = isObject(value) ? value : target
    return !identities.has(identity) && identities.add(identity)
  })
}

const required = new Map<string, unknown>()

/** With `packages`, a package needs no marker; but then only Node can say which it is, and a bundle may have its own. */
export function membersOfRequired([id, ...names]: Place, roots: readonly string[]): Watch[] {
  if (!slots.isOn || !isPackage(id)) return []
  for (const root of roots) {
    try {
      if (!required.has(id)) required.set(id, createRequire(join(root, 'package.json'))(id))
    } catch {
      // It is not installed there, or only `import` can load it.
    }
  }
  return [names, ['default', ...names]].flatMap((keys) => walk(required.get(id), keys))
}

/** Each real object at a place. For a module of which sites have met only some exports, one for each of those. */
export function objectsAt(place: Place): { object: object; identity: unknown }[] {
  const [id] = place
  const whole = (object: unknown) => (isObject(object) ? [{ object, identity: object }] : [])
  if (place.length > 1) return membersAt(place).flatMap(({ target, key }) => whole(read(target, key as string)))
  if (!isFile(id) && !isPackage(id)) return rootsOf(id).flatMap(whole)
  const met = log.flatMap(({ source, holder }) => (holder && source.origin[0] === id ? Object.keys(holder) : []))
  return [...new Set([...namesOf(id).names, ...met])].flatMap((name) =>
    membersAt(canonical([id, name])).flatMap(({ target, key }) => {
      const value = read(target, key as string)
      return isObject(value) ? [{ object: asModule({ [key]: () => value }), identity: value }] : []
    }),
  )
}

/** For what an auto-marked file declares. */
export function placeOfExport(value: unknown): Place | undefined {
  const { path = '', name = '' } = exporters.get(value as object) ?? {}
  const file = path && locate(path)
  return file ? [file, name] : undefined
}

/** The place of a call that no test has named, if its site tells. */
export function placeOfCall({ holder, key, value, site }: Use): Place | undefined {
  if (typeof key !== 'string') return undefined
  if (holder && realms.has(holder)) return ['globalThis', key]
  const source = sourceOf.get(holder ?? (value as object))
  const start = placeOfExport(holder ?? value) ?? (source && placeOfSource(source))
  if (start) return holder ? canonical([...start, key]) : start
  // `mockable(Db).pool.query()`
  const { origin, label = '', depth = 0, call, at } = site
  const between = label.split('.').slice(1 - depth)
  const isSpelled = origin && call && depth > 1 && between.every((name) => /^[\w$]+$/.test(name))
  return isSpelled
    ? placeOfSource({ path: at.slice(0, at.lastIndexOf(':')), origin: [...origin, ...between, key] })
    : undefined
}
