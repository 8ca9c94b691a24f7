/** Decides what an auto-marked call runs. */
import { isProxy } from '../base/builtin.js'
import { invoke } from '../base/invoke.js'
import { shared } from '../base/store.js'
import { hasAllowance, noteUnrecorded, unrecordedAs } from '../history/history.js'
import { noteRealCall } from '../misses/real-calls.js'
import { nameOf } from '../misses/tell.js'
import { NO_STAND_INS } from '../rules/global-mock.js'
import { nearestOpen } from '../rules/late.js'
import { findRule } from '../rules/rule.js'
import { everWatched, isOfInterest, watchedAs, watchesAt } from '../rules/watch.js'
import { currentScope } from '../scope/current.js'
import type { Scope } from '../scope/scope.js'
import type { Use } from '../objects/identity.js'
import { isModule, isObject, lookupGetter } from '../objects/members.js'
import { SiteState } from './auto-site.js'
import { callable, isRouted } from './chain.js'
import { checkAncestors } from './doubles.js'
import type { Access } from './access.js'
import { replacedBy } from './read.js'
import { createRecorder, knownRecorder } from './recorder.js'
import { functionProxy } from './proxy.js'
import { addStandIns, memberAccess, accessIn, rootMember, rootAccess } from './walk.js'

/** Looking at a mock's target can run a proxy's traps, which may be auto-marked too. */
const looking = shared('looking', () => ({ isBusy: false }))

/** The function to call in place of `fn`, with the same `this`; or `fn` itself. */
export function routeCall(
  state: SiteState,
  fn: unknown,
  holder?: unknown,
  key = state.site.name as PropertyKey | undefined,
): unknown {
  return state.row.waits && typeof fn === 'function' && !isRouted(fn, holder, key)
    ? routeLater(state, fn, holder, key)
    : routeNow(state, fn, holder, key)
}

/** A mock may be set while the call waits for its arguments. */
function routeLater(state: SiteState, fn: object, holder: unknown, key: PropertyKey | undefined): unknown {
  state.callee = fn
  return function (...args: unknown[]): unknown {
    const routed = routeNow(state, fn, holder, key)
    return invoke(routed, routed, holder, args, new.target && routed)
  }
}

function routeNow(state: SiteState, fn: unknown, holder: unknown, key: PropertyKey | undefined): unknown {
  if (state.remembers(fn) || looking.isBusy) return fn
  const recorder = knownRecorder(state, fn, holder, key)
  if (!recorder && typeof fn === 'function' && isRouted(fn, holder, key)) return fn
  state.callee = fn
  return recorder ?? routeAfresh(state, fn, holder, key)
}

function routeAfresh(state: SiteState, fn: unknown, holder: unknown, key: PropertyKey | undefined): unknown {
  looking.isBusy = true
  let access: Access | undefined
  try {
    access = accessOfCall(state, fn, holder, key)
  } finally {
    looking.isBusy = false
  }
  const recorder = access && createRecorder(state, access, { fn, holder, key }, () => routeNow(state, fn, holder, key))
  const routed = recorder ?? (access ? callable(access, holder !== undefined) : fn)
  return typeof routed === 'function' || (state.row.optional && (routed ?? null) === null) ? routed : notCallable(state)
}

function notCallable({ site, row }: SiteState): () => never {
  const name = site.name === undefined ? '(intermediate value)' : nameOf(site.label, site.name)
  return function () {
    throw new TypeError(`${name} is not a ${row.construct ? 'constructor' : 'function'}`)
  }
}

/** Nothing when the real function is to run, unrecorded. */
function accessOfCall(state: SiteState, fn: unknown, given: unknown, key: PropertyKey | undefined): Access | undefined {
  const { site, row } = state
  const holder = isObject(given) ? given : site.global ? globalThis : undefined
  const origin = currentScope()
  const scope = nearestOpen(origin)
  const replaces = holder && replacedBy(holder)
  const member: Use = {
    holder,
    key,
    value: fn,
    inModule: !holder || site.module === true,
    auto: true,
    replaces,
    site,
  }
  const replaced = holder && !row.self && isOfInterest(scope, holder) ? inMockedHolder(scope, member) : undefined
  if (replaced) return replaced
  const isFunction = typeof fn === 'function'
  const concernsOthers = isFunction && everWatched.values.has(fn)
  const isWanted =
    replaces !== undefined ||
    state.hasGlobals ||
    (origin !== scope && (concernsOthers || everWatched.keys.has(key))) ||
    (scope !== undefined && (watchedAs(scope, member) !== undefined || (isFunction && hasAllowance(scope, site, fn))))
  if (isWanted) {
    if (!isObject(given)) return rootAccess(fn, site, state.extras())
    return { ...member, isRoot: false, isModule: false, standIns: NO_STAND_INS, globals: undefined }
  }
  if (!isFunction) return undefined
  if (scope && row.construct) checkAncestors(scope, fn, site)
  // While some holder's function is watched, each holder counts.
  const isShared = isOfInterest(scope, fn) && holder !== undefined
  const isNoted =
    !scope || noteUnrecorded(scope, member, unrecordedAs(site), !isShared) || !site.unrecorded || site.global
  if (noteRealCall(scope, member) && isNoted && !isShared && origin === scope && !state.isGuarded)
    state.remember(fn, concernsOthers)
  return undefined
}

/** The code kept a module's export, or a global, that the test has mocked as a whole. */
function inMockedHolder(scope: Scope | undefined, { holder, key, value, site }: Use): Access | undefined {
  const watch = watchesAt(scope, holder).find(({ target }) => target === globalThis || isModule(target))
  const root = watch && { holder: undefined, key: watch.key, value: holder, inModule: true }
  if (!root || !findRule(scope, root, (rule) => !rule.isLastResort)) return undefined
  const outer = rootAccess(holder, { ...site, name: watch.key as string, depth: 1, module: false, global: false })
  if (outer.value !== holder) return isObject(outer.value) ? memberAccess(outer, key as PropertyKey, true) : undefined
  const access = accessIn(outer, key as PropertyKey, value)
  addStandIns(access, outer)
  return access.standIns.length > 0 ? access : undefined
}

/** What `fn.call`, `fn.apply` or `fn.bind` is used on: `fn`, or a view that reaches its mocks, now or later. */
export function routeHelper(state: SiteState, fn: object, key: PropertyKey): unknown {
  const runsLater = key === 'bind' || state.row.waits
  if (isRouted(fn) || (!runsLater && state.remembers(fn))) return fn
  const site = {
    ...state.site,
    name: state.row.subject,
    label: undefined,
    depth: undefined,
    module: false,
    global: false,
  }
  const scope = currentScope()
  const concernsOthers = everWatched.values.has(fn)
  const member = rootMember(fn, site, {})
  const isWanted =
    runsLater || (scope && (scope.ended ? concernsOthers : isOfInterest(scope, fn) || hasAllowance(scope, site, fn)))
  state.callee = fn
  if (isWanted) return functionProxy(rootAccess(fn, site))
  const open = nearestOpen(scope)
  if (open) noteUnrecorded(open, member, unrecordedAs(site))
  if (noteRealCall(open, member) && open === scope) state.remember(fn, true)
  return fn
}

/** Reading the member again runs none of the program's code. */
export function isPlainRead(state: SiteState, holder: unknown, key: PropertyKey): boolean {
  if (!isObject(holder) || state.site.module) return true
  const isPlain = isProxy?.(holder) === false && lookupGetter.call(holder, key) === undefined
  state.isGuarded ||= !isPlain
  return isPlain
}
