/** Walks from a marker's target to the member in use, collecting what may answer for it. */
import type { GlobalPair, Site } from '../protocol.js'
import { memberStandIns, NO_STAND_INS, rootStandIns, type StandIn } from './global-mock.js'
import { answerRead, isReadMocked } from './read.js'
import { store } from './store.js'
import { isGuarded, isObject, type Member, type Members } from './target.js'

/** A value that was reached through a marker. */
export interface Place extends Member {
  value: unknown
  standIns: readonly StandIn[]
  site: Site
  /** The transformer saw that the value is a module. */
  readonly isModule: boolean
  readonly globals: readonly GlobalPair[] | undefined
}

export function rootPlace(target: unknown, site: Site, by?: unknown, globals?: readonly GlobalPair[]): Place {
  const viewed = isObject(target) ? store.views.get(target) : undefined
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

/** The value that answers when the test has no mock: the first global mock's, or the original. */
export function defaultValue(place: Place): unknown {
  return (firstStandIn(place) ?? place).value
}

/** A partial mock that is no function, such as some statics of a class, cannot stand in for the value itself. */
export function firstStandIn({ standIns }: Place): StandIn | undefined {
  return standIns.length === 0
    ? undefined
    : standIns.find(({ partial, value }) => !partial || typeof value === 'function')
}
