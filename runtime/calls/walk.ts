/** Walks from a marker's target to the member in use, collecting what may answer for it. */
import { unfilled } from '../base/slots.js'
import type { FileRecord, GlobalPair, Site } from '../protocol.js'
import { memberStandIns, NO_STAND_INS, rootStandIns } from '../rules/global-mock.js'
import { isCallable } from '../objects/components.js'
import type { Use } from '../objects/identity.js'
import { isGuarded, isObject, peek, type Members } from '../objects/members.js'
import { staticStandIn } from './doubles.js'
import { accessBehind, type Access } from './access.js'
import { answerRead, isReadMocked, noteReplacement, replacedBy } from './read.js'

/** What the transformer adds to a marker's target. */
export interface Extras {
  readonly by?: unknown
  readonly globals?: readonly GlobalPair[] | undefined
  /** The module that a named import comes from. A primitive has no identity of its own to go by. */
  readonly module?: object | undefined
  readonly file?: FileRecord | undefined
}

export function rootMember(value: unknown, site: Site, { module, file }: Extras): Use {
  const holder = site.global ? globalThis : isObject(value) ? undefined : module
  return { holder, key: site.name, value, inModule: true, auto: site.auto, file, site }
}

export function rootAccess(target: unknown, site: Site, extras: Extras = {}): Access {
  const { by, globals, module, file } = extras
  const isCalled = site.call === true && !site.depth
  const behind = isObject(target) && !(isCalled && site.auto) ? accessBehind(target) : undefined
  if (behind) return { ...behind, site, standIns: [...rootStandIns(behind, site.at, by), ...behind.standIns] }
  const access: Access = {
    isRoot: true,
    holder: site.global ? globalThis : isObject(target) ? undefined : module,
    key: site.name,
    value: unfilled(target),
    inModule: true,
    auto: site.auto,
    replaces: undefined,
    file,
    isModule: site.module === true,
    standIns: NO_STAND_INS,
    site,
    globals,
  }
  access.standIns = rootStandIns(access, site.at, by, globals)
  return site.name === undefined || isCalled || answersCalls(access) ? access : answerRead(access)
}

/** `called`: the member is about to be called, so a rule for it answers the call and not the read. */
export function memberAccess(outer: Access, key: PropertyKey, called: boolean, receiver = outer.value): Access {
  const holder = outer.value as object
  const access = accessIn(outer, key, undefined)
  if (called || !skipsGetter(access, holder, key)) {
    access.value = unfilled(receiver === holder ? (holder as Members)[key] : Reflect.get(holder, key, receiver))
  }
  addStandIns(access, outer)
  if (called || answersCalls(access)) return access
  if (access.replaces && isObject(access.value))
    noteReplacement(access.value, peek(access.replaces.object, key), access.replaces.since)
  return answerRead(access)
}

/** The access to a member that has been read already. */
export function accessIn(outer: Access, key: PropertyKey, value: unknown): Access {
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

export function addStandIns(access: Access, outer: Access): void {
  const statics = typeof outer.value === 'function' ? staticStandIn(outer, access) : undefined
  access.standIns = statics ? [statics] : memberStandIns(access, outer.standIns, outer.globals)
}

const answersCalls = ({ value, auto }: Access): boolean => (auto ? isCallable(value) : typeof value === 'function')

/** A getter is often mocked because it must not run. */
function skipsGetter(access: Access, holder: object, key: PropertyKey): boolean {
  const replaced = isReadMocked(access) || memberStandIns(access, access.standIns).length > 0
  return replaced && !access.inModule && isGuarded(holder, key)
}
