/** Walks from a marker's target to the member in use, collecting what may answer for it. */
import type { GlobalPair, Site } from '../protocol.js'
import { memberStandIns, NO_STAND_INS, rootStandIns } from '../rules/global-mock.js'
import { isGuarded, isObject, type Members } from '../target/members.js'
import { views, type Place } from './place.js'
import { answerRead, isReadMocked } from './read.js'

export function rootPlace(target: unknown, site: Site, by?: unknown, globals?: readonly GlobalPair[]): Place {
  const viewed = isObject(target) ? views.get(target) : undefined
  if (viewed) return { ...viewed, site, standIns: [...rootStandIns(viewed, site.at, by), ...viewed.standIns] }
  const place: Place = {
    holder: undefined,
    key: site.name,
    value: target,
    inModule: true,
    isModule: site.module === true,
    standIns: NO_STAND_INS,
    site,
    globals,
  }
  place.standIns = rootStandIns(place, site.at, by, globals)
  return typeof target === 'object' && target !== null && site.name !== undefined ? answerRead(place) : place
}

/** `called`: the member is about to be called, so a rule for it answers the call and not the read. */
export function memberPlace(outer: Place, key: PropertyKey, called: boolean, receiver = outer.value): Place {
  const holder = outer.value as object
  const place: Place = {
    holder,
    key,
    value: undefined,
    inModule: outer.isModule,
    isModule: false,
    standIns: outer.standIns,
    site: outer.site,
    globals: outer.globals,
  }
  if (called || !skipsGetter(place, holder, key)) {
    place.value = receiver === holder ? (holder as Members)[key] : Reflect.get(holder, key, receiver)
  }
  place.standIns = memberStandIns(place, outer.standIns, outer.globals)
  return called || typeof place.value === 'function' ? place : answerRead(place)
}

/** A getter is often mocked because it must not run. */
function skipsGetter(place: Place, holder: object, key: PropertyKey): boolean {
  const replaced = isReadMocked(place) || memberStandIns(place, place.standIns).length > 0
  return replaced && !place.inModule && isGuarded(holder, key)
}
