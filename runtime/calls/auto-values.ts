/** Decides what auto-marked code gets when it reads an import, passes a function on, or renders a component. */
import { isProxy } from '../base/builtin.js'
import { isClass } from '../base/invoke.js'
import { shared } from '../base/store.js'
import { noteUnrecorded } from '../history/history.js'
import { isPlain } from '../history/snapshot.js'
import { noteHandoff, onlyKeeps, type Handoff } from '../misses/handoffs.js'
import { currentLoad } from '../misses/load.js'
import { noteRealCall } from '../misses/real-calls.js'
import { nearestOpen } from '../rules/late.js'
import { hasRule, keepsIdentity, markUsed } from '../rules/rule.js'
import { everWatched, hasMockedValue, isOfInterest, watchedAs } from '../rules/watch.js'
import { currentScope } from '../scope/current.js'
import type { Scope } from '../scope/scope.js'
import { bodyOf, innerKeyOf, isCallable } from '../objects/components.js'
import { isGuarded, isObject, peek, unwrap } from '../objects/members.js'
import { ANYTHING, SiteState } from './auto-site.js'
import { follow } from './chain.js'
import { dispatch } from './dispatch.js'
import { doubleOf } from './doubles.js'
import { accessBehind, type Access } from './access.js'
import { functionProxy, standInFor } from './proxy.js'
import { rootMember, rootAccess, type Extras } from './walk.js'

/** The value itself; or, if a mock may lie on the way to the member in use, the start of a chain that finds it. */
export function routeRead(state: SiteState, value: unknown): unknown {
  const { site, row } = state
  if (state.remembers(ANYTHING) || state.remembers(value)) return value
  const { keys = [] } = row
  const names = site.name === undefined ? keys : [site.name, ...keys]
  const scope = currentScope()
  const concernsOthers = names.some((name) => everWatched.keys.has(name))
  const isWanted =
    state.hasGlobals ||
    (scope?.ended
      ? concernsOthers
      : names.some((name) => isOfInterest(scope, name)) || (scope && mayHoldMocks(scope, state, value)))
  if (isWanted) return follow(rootAccess(value, site, state.extras()), site.depth ?? 0)
  const load = currentLoad()
  if (load && !load.reads.has(site)) load.reads.set(site, { root: rootMember(value, site, tryExtras(state)), keys })
  if (!scope?.ended) state.remember(scope && hasMockedValue(scope) ? value : ANYTHING, concernsOthers)
  return value
}

/** A module in an import cycle may not be there yet. */
function tryExtras(state: SiteState): Extras {
  try {
    return state.extras()
  } catch {
    return {}
  }
}

/** The chain's names say nothing, but it ends in, or picks any member of, something that the scope has a mock on. */
function mayHoldMocks(scope: Scope, { site, row: { keys = [] } }: SiteState, root: unknown): boolean {
  if (site.module && (keys.length === 0 ? !site.call : keys[0] === null)) return true
  if (keys.length === 0 && isCallable(root)) return isOfInterest(scope, root)
  if (!hasMockedValue(scope)) return false
  let value = root
  for (const key of keys) {
    if (!isObject(value)) return false
    if (key === null || isProxy?.(value) || isGuarded(value, key)) return true
    value = peek(value, key)
  }
  return isObject(value) && !site.call && hasMockedValue(scope, value)
}

/** What a call gets for an argument that is a function. Whoever takes it may have no sites, so a mock must go along. */
export function routeArgument(state: SiteState, fn: object, receiver: SiteState | undefined): unknown {
  const { site, row } = state
  if (state.remembers(fn)) return fn
  const proxy = accessBehind(fn)
  // A registry must find a function under the same identity, mocked or not.
  if (receiver && onlyKeeps(receiver.callee)) return proxy?.site.auto && proxy.standIns.length === 0 ? proxy.value : fn
  const scope = currentScope()
  const concernsOthers = everWatched.values.has(fn)
  const member = rootMember(fn, site, {})
  const key = watchedAs(scope, member)
  if (keepsIdentity(scope, { ...member, key })) return fn
  if (!proxy && (row.to === 'promisify' || (scope?.ended ? concernsOthers : key !== undefined))) {
    return functionProxy(rootAccess(fn, site))
  }
  const to = receiver ?? row.to
  if (to !== undefined) noteHandoff(nearestOpen(scope), { ...member, to: to as Handoff['to'] })
  if (!scope?.ended) state.remember(fn, concernsOthers)
  return fn
}

/** An object goes as it is, with the real functions in it. */
export function noteContents(state: SiteState, object: object, receiver: SiteState | undefined): void {
  if (!receiver || state.remembers(object) || !isPlain(object)) return
  const scope = currentScope()
  for (const key of Object.keys(object).slice(0, MAX_CONTENTS)) {
    const value: unknown = Object.getOwnPropertyDescriptor(object, key)?.value
    if (typeof value !== 'function') continue
    noteHandoff(nearestOpen(scope), {
      holder: undefined,
      key,
      value,
      inModule: true,
      auto: true,
      site: { ...state.site, label: undefined },
      to: receiver,
    })
  }
  if (!scope?.ended) state.remember(object, false)
}

const MAX_CONTENTS = 100

/** What a JSX element is made of. */
export function routeTag(state: SiteState, tag: unknown): unknown {
  if (!isCallable(tag) || state.remembers(tag)) return tag
  state.callee = bodyOf(unwrap(tag))
  const origin = currentScope()
  const scope = nearestOpen(origin)
  const behind = accessBehind(tag)
  const access = behind ?? rootAccess(tag, state.site)
  const concernsOthers = everWatched.values.has(tag)
  if (!behind && watchedAs(scope, access) === undefined && !(origin !== scope && concernsOthers)) {
    if (scope) noteUnrecorded(scope, access, 'unwatched')
    if (noteRealCall(scope, access) && origin === scope) state.remember(tag, concernsOthers)
    return tag
  }
  if (behind && scope) noteUnrecorded(scope, rootMember(tag, state.site, {}), 'unwatched')
  if (behind && !behind.site.auto) return tag
  return standInOfKind(scope, { ...access, site: state.site })
}

const rendersAsFunction = shared('function components', () => new WeakMap<object, object>())

/** React tells a class component from a function by looking at it, so the stand-in must be of the mock's kind. */
function standInOfKind(scope: Scope | undefined, access: Access): unknown {
  const original = access.value as object
  const named = { ...access, key: watchedAs(scope, access) ?? access.key }
  const double = doubleOf(access)
  if (scope && (innerKeyOf(double) !== undefined || (isClass(double) && !isClass(original)))) {
    markUsed(scope, named)
    noteUnrecorded(scope, named, 'component')
    return double
  }
  if (!isClass(original) || isClass(double) || !hasRule(scope, named)) return standInFor(access)
  if (!rendersAsFunction.has(original))
    rendersAsFunction.set(original, (props: unknown) => dispatch(access, undefined, [props], undefined))
  return rendersAsFunction.get(original)
}
