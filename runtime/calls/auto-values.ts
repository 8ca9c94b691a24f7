/** Decides what auto-marked code gets when it reads an import, passes a function on, or renders a component. */
import { isProxy } from '../base/builtin.js'
import { isClass } from '../base/invoke.js'
import { shared } from '../base/store.js'
import { noteUnrecorded } from '../history/history.js'
import { isPlain } from '../history/snapshot.js'
import { hasSites, noteHandoff, onlyKeeps, type Handoff } from '../misses/handoffs.js'
import { currentLoad } from '../misses/load.js'
import { noteRealCall } from '../misses/real-calls.js'
import { nearestOpen } from '../rules/late.js'
import { hasRule, keepsIdentity, markUsed } from '../rules/rule.js'
import { everWatched, hasMockedValue, isOfInterest, watchedAs } from '../rules/watch.js'
import { Memory } from '../scope/cache.js'
import { currentScope } from '../scope/current.js'
import { links } from '../scope/links.js'
import type { Scope } from '../scope/scope.js'
import { bodyOf, innerKeyOf, isCallable } from '../objects/components.js'
import { isGuarded, isObject, peek, unwrap } from '../objects/members.js'
import type { SiteState } from './auto-site.js'
import { follow } from './chain.js'
import { dispatch } from './dispatch.js'
import { doubleOf } from './doubles.js'
import { accessBehind, proxies, type Access } from './access.js'
import { functionProxy, standInFor } from './proxy.js'
import { trace } from './trace.js'
import { rootMember, rootAccess, type Extras } from './walk.js'

/** The value itself; or, if a mock may lie on the way to the member in use, the start of a chain that finds it. */
export function routeRead(state: SiteState, value: unknown): unknown {
  return state.memory.has(value) ? value : readAfresh(state, value)
}

function readAfresh(state: SiteState, value: unknown): unknown {
  const { site, row, memory } = state
  const { keys = [] } = row
  links.met?.(site, value, isObject(value) ? undefined : tryExtras(state).module)
  const scope = currentScope()
  const isNamed = (name: unknown) => everWatched.keys.has(name) && (scope?.ended || isOfInterest(scope, name))
  const open = nearestOpen(scope)
  if (state.hasGlobals || isNamed(site.name) || keys.some(isNamed) || (open && mayHoldMocks(open, state, value)))
    return follow(rootAccess(value, site, state.extras()), site.depth ?? 0)
  const load = currentLoad()
  if (load && !load.reads.has(site)) load.reads.set(site, { root: rootMember(value, site, tryExtras(state)), keys })
  // Members can change at any time, so while some object has a mocked value, each read of them is looked at.
  if (keys.length === 0) memory.add(value)
  else if (!hasMockedValue(open)) memory.addEverything()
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
export function routeArgument(state: SiteState, fn: object, given: unknown): unknown {
  const { site, row } = state
  const memory = memoryFor(state, given)
  if (memory.has(fn)) return fn
  const proxy = accessBehind(fn)
  const scope = currentScope()
  // A registry must find a function under the same identity, mocked or not.
  if (onlyKeeps(given)) {
    if (!proxies.has(fn)) memory.add(fn)
    return proxy?.site.auto && proxy.standIns.length === 0 ? proxy.value : fn
  }
  const member = rootMember(fn, site, {})
  const isKnown = everWatched.values.has(fn)
  const key = isKnown || everWatched.keys.has(site.name) ? watchedAs(scope, member) : undefined
  if (key !== undefined && keepsIdentity(scope, { ...member, key })) return fn
  if (!proxy && (row.to === 'promisify' || (scope?.ended ? isKnown : key !== undefined)))
    return functionProxy(rootAccess(fn, site))
  const to = typeof row.to === 'string' ? row.to : memory === state.memory ? undefined : receiverOf(state, given)
  if (to) noteHandoff(nearestOpen(scope), { ...member, to: to as Handoff['to'] })
  memory.add(fn)
  return fn
}

const calleeOf = ({ receiver }: SiteState, given: unknown) => (receiver?.row.tag ? bodyOf(unwrap(given)) : given)

const receiverOf = (state: SiteState, given: unknown) => ({
  callee: calleeOf(state, given),
  site: (state.receiver as SiteState).site,
})

/** What becomes of an argument depends on who takes it. Callees that have sites are all alike: they hide nothing. */
function memoryFor(state: SiteState, given: unknown): Memory {
  if (!isObject(given)) return state.memory
  const memories = (state.memoryByCallee ??= new WeakMap())
  let memory = memories.get(given)
  if (!memory) memories.set(given, (memory = hasSites(calleeOf(state, given)) ? state.memory : new Memory()))
  return memory
}

const MAX_CONTENTS = 100

/** An object goes as it is, with the real functions in it. */
export function noteContents(state: SiteState, object: unknown, given: unknown): void {
  const memory = memoryFor(state, given)
  if (memory === state.memory || memory.has(object) || !isPlain(object) || onlyKeeps(given)) return
  for (const key of Object.keys(object).slice(0, MAX_CONTENTS)) {
    const value: unknown = Object.getOwnPropertyDescriptor(object, key)?.value
    if (typeof value !== 'function') continue
    const member = rootMember(value, { ...state.site, label: undefined, name: key }, {})
    noteHandoff(nearestOpen(currentScope()), { ...member, to: receiverOf(state, given) })
  }
  memory.add(object)
}

/** What a JSX element is made of. */
export function routeTag(state: SiteState, tag: unknown): unknown {
  if (state.memory.has(tag) || !isCallable(tag)) return tag
  const origin = currentScope()
  const scope = nearestOpen(origin)
  const behind = accessBehind(tag)
  const access = behind ?? rootAccess(tag, state.site)
  if (!behind && watchedAs(scope, access) === undefined && !(origin !== scope && everWatched.values.has(tag))) {
    trace?.(scope, access)
    if (scope) noteUnrecorded(scope, access, 'unwatched')
    if (noteRealCall(scope, access)) state.memory.add(tag)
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
