/**
 * How two processes name the same member. An id is a file's real path, a package's specifier, `node:fs` or `globalThis`.
 * A place is the same on both sides once re-exports have been followed to the file that declares the value.
 */
import { askSourceReader } from '../base/libraries.js'
import type { Origin, SourceExports } from '../protocol.js'
import type { Place } from './messages.js'
import { node } from './node.js'

export const isFile = (id: string): boolean => node('node:path').isAbsolute(id)
export const isPackage = (id: string): boolean => !isFile(id) && id !== 'globalThis' && !id.startsWith('node:')

/** The folders at or above `start` that have a package.json, nearest first. */
export function rootsAbove(start: string): string[] {
  const paths = node('node:path')
  const above = paths.dirname(start) === start ? [] : rootsAbove(paths.dirname(start))
  return node('node:fs').existsSync(paths.join(start, 'package.json')) ? [start, ...above] : above
}

export const rootOf = (file: string): string =>
  rootsAbove(node('node:path').dirname(file))[0] ?? node('node:path').dirname(file)

const resolved = new Map<string, string | undefined>()

export function resolveModule(specifier: string, importer: string): string | undefined {
  if (specifier === '' || specifier === 'globalThis') return specifier || importer
  const key = `${importer}\n${specifier}`
  if (!resolved.get(key))
    resolved.set(
      key,
      askSourceReader((reader) => reader.resolveModule(specifier, importer, rootOf(importer))),
    )
  return resolved.get(key)
}

const exported = new Map<string, SourceExports>()

function exportsOf(file: string): SourceExports {
  if (!exported.has(file))
    exported.set(
      file,
      askSourceReader((reader) => reader.readExports(file, rootOf(file))),
    )
  return exported.get(file) as SourceExports
}

/** A development server has loaded the file again, and it may export other things now. */
export const forgetExports = (file: string): void => void exported.delete(file)

/** What a module is known to export, and whether there may be more. */
export function namesOf(id: string, seen = new Set<string>()): { names: string[]; isOpen: boolean } {
  if (!isFile(id)) return { names: [], isOpen: true }
  if (seen.has(id)) return { names: [], isOpen: false }
  const { names, reexports, stars, isOpen } = exportsOf(id)
  const starred = stars.map((specifier) => namesOf(resolveModule(specifier, id) ?? specifier, seen.add(id)))
  const passedOn = starred.flatMap((each) => each.names).filter((name) => name !== 'default')
  return {
    names: [...new Set([...names, ...reexports.map(([name]) => name), ...passedOn])],
    isOpen: isOpen || starred.some((each) => each.isOpen),
  }
}

/** Nothing if the specifier resolves to nothing, as one that only the bundler knows. */
export function placeOfOrigin([specifier, ...names]: Origin, importer: string, hops = 0): Place | undefined {
  const id = resolveModule(specifier, importer)
  return id === undefined ? undefined : canonical([id, ...names], hops)
}

const MAX_HOPS = 50

export function canonical(place: Place, hops = 0): Place {
  const [id, name, ...rest] = place
  if (/^node:(fs|dns)\/promises$/.test(id))
    return canonical([id.replace('/promises', ''), 'promises', ...dropDefault(place)])
  if (!isFile(id)) return [id, ...(id === 'globalThis' ? place.slice(1) : dropDefault(place))]
  if (name === undefined || hops > MAX_HOPS) return place
  const { names, reexports, stars } = exportsOf(id)
  const star = () => {
    const offers = stars.map((specifier) => namesOf(resolveModule(specifier, id) ?? specifier))
    const index = offers.findIndex((each) => each.names.includes(name))
    return stars[index >= 0 ? index : offers.findIndex((each) => each.isOpen)]
  }
  const named = reexports.find(([each]) => each === name)?.[1]
  const from = named || names.includes(name) ? undefined : star()
  const origin: Origin | undefined = named ?? (from === undefined ? undefined : [from, name])
  return (origin && placeOfOrigin([...origin, ...rest], id, hops + 1)) ?? place
}

/** The members of CommonJS are those of its default export. */
const dropDefault = ([, ...names]: Place): string[] =>
  names[0] === 'default' && names.length > 1 ? names.slice(1) : names

export const keyOfPlace = (place: Place): string => JSON.stringify(place)
