/** From a place to the real members behind it, in every copy so far. */
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { slots } from '../base/slots.js'
import { isModule, isObject, unwrap, type Members } from '../objects/members.js'
import { coverWrappers } from '../packages/realms.js'
import type { Watch } from '../rules/watch.js'
import type { Place } from '../wire/messages.js'
import { canonical, isFile, isPackage, keyOfPlace, namesOf } from '../wire/places.js'
import { asModule, copies, isSame, log, placeOfSource, realms, startsWith, type Copy } from './copies.js'

/** How much of the log has been searched for each place, and the starts of the ways to it. */
const searches = new Map<string, { searched: number; ways: Way[] }>()

interface Way {
  readonly copy: Copy
  readonly keys: readonly string[]
}

export function searchAgain(): void {
  searches.clear()
  copies.version++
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
