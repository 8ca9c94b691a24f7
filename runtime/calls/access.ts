import type { GlobalPair, Site } from '../protocol.js'
import type { StandIn } from '../rules/global-mock.js'
import { nearestOpen } from '../rules/late.js'
import { isOfInterest } from '../rules/watch.js'
import { currentScope } from '../scope/current.js'
import type { Use } from '../objects/identity.js'
import { proxied } from '../objects/members.js'

/** A marked use of a member, with all that may answer for it. */
export interface Access extends Use {
  /** The marker's target itself. */
  readonly isRoot: boolean
  value: unknown
  standIns: readonly StandIn[]
  site: Site
  /** The transformer saw that the value is a module. */
  readonly isModule: boolean
  readonly globals: readonly GlobalPair[] | undefined
}

/** The access behind each lasting proxy. */
export const proxies = proxied as WeakMap<object, Access>

/**
 * The access behind a lasting proxy. Nothing for a function that the test has mocked or spied on where it is held, as in
 * `{ handle: stub({ run }).run }`: it must be called in its own right, before what lies behind it.
 */
export function accessBehind(value: object): Access | undefined {
  const access = proxies.get(value)
  return access && typeof value === 'function' && isOfInterest(nearestOpen(currentScope()), value) ? undefined : access
}

/** The value that answers when the test has no mock: the first global mock's, or the original. */
export const defaultValue = (access: Access): unknown => (firstStandIn(access) ?? access).value

/** A partial mock that is no function, such as some statics of a class, cannot stand in for the value itself. */
export const firstStandIn = ({ standIns }: Access): StandIn | undefined =>
  standIns.find(({ partial, value }) => !partial || typeof value === 'function')
