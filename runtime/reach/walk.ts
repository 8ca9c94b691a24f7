/** Walks from a marker's target to the member in use, collecting what may answer for it. */
import type { FileRecord, GlobalPair, Site } from '../protocol.js'
import { memberStandIns, NO_STAND_INS, rootStandIns } from '../rules/global-mock.js'
import { isCallable } from '../target/components.js'
import type { Reached } from '../target/meant.js'
import { isGuarded, isObject, peek, type Members } from '../target/members.js'
import { staticStandIn } from './doubles.js'
import { placeBehind, type Place } from './place.js'
import { answerRead, isReadMocked, noteReplacement, replacedBy } from './read.js'

/** What the transformer adds to a marker's target. */
export interface Extras {
  readonly by?: unknown
  readonly globals?: readonly GlobalPair[] | undefined
  /** The module that a named import comes from. A primitive has no identity of its own to go by. */
  readonly module?: object | undefined
  readonly file?: FileRecord | undefined
}

export function rootMember(value: unknown, site: Site, { module, file }: Extras): Reached {
  const holder = site.global ? globalThis : isObject(value) ? undefined : module
  return { holder, key: site.name, value, inModule: true, auto: site.auto, file, site }
}

export function rootPlace(target: unknown, site: Site, extras: Extras = {}): Place {
  const { by, globals, module, file } = extras
  const isCalled = site.call === true && !site.depth
  const viewed = isObject(target) && !(isCalled && site.auto) ? placeBehind(target) : undefined
  if (viewed) return { ...viewed, site, standIns: [...rootStandIns(viewed, site.at, by), ...viewed.standIns] }
  const place: Place = {
    isRoot: true,
    holder: site.global ? globalThis : isObject(target) ? undefined : module,
    key: site.name,
    value: target,
    inModule: true,
    auto: site.auto,
    replaces: undefined,
    file,
    isModule: site.module === true,
    standIns: NO_STAND_INS,
    site,
    globals,
  }
  place.standIns = rootStandIns(place, site.at, by, globals)
  return site.name === undefined || isCalled || answersCalls(place) ? place : answerRead(place)
}

/** `called`: the member is about to be called, so a rule for it answers the call and not the read. */
export function memberPlace(outer: Place, key: PropertyKey, called: boolean, receiver = outer.value): Place {
  const holder = outer.value as object
  const place = placeIn(outer, key, undefined)
  if (called || !skipsGetter(place, holder, key)) {
    place.value = receiver === holder ? (holder as Members)[key] : Reflect.get(holder, key, receiver)
  }
  addStandIns(place, outer)
  if (called || answersCalls(place)) return place
  if (place.replaces && isObject(place.value))
    noteReplacement(place.value, peek(place.replaces.object, key), place.replaces.since)
  return answerRead(place)
}

/** The place of a member that has been read already. */
export function placeIn(outer: Place, key: PropertyKey, value: unknown): Place {
  return {
    isRoot: false,
    holder: outer.value as object,
    key,
    value,
    inModule: outer.isModule,
    auto: outer.site.auto,
    replaces: replacedBy(outer.value),
    file: undefined,
    isModule: false,
    standIns: outer.standIns,
    site: outer.site,
    globals: outer.globals,
  }
}

export function addStandIns(place: Place, outer: Place): void {
  const statics = typeof outer.value === 'function' ? staticStandIn(outer, place) : undefined
  place.standIns = statics ? [statics] : memberStandIns(place, outer.standIns, outer.globals)
}

const answersCalls = ({ value, auto }: Place): boolean => (auto ? isCallable(value) : typeof value === 'function')

/** A getter is often mocked because it must not run. */
function skipsGetter(place: Place, holder: object, key: PropertyKey): boolean {
  const replaced = isReadMocked(place) || memberStandIns(place, place.standIns).length > 0
  return replaced && !place.inModule && isGuarded(holder, key)
}
