/** From a real function or call to its place. */
import type { Use } from '../objects/identity.js'
import type { Place } from '../wire/messages.js'
import { canonical } from '../wire/places.js'
import { exporters, placeOfSource, realms, sourceOf } from './copies.js'
import { locate } from './files.js'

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
