/** Decides what an auto-marked call runs: the real function, or one that goes to `dispatch`. */
import { invoke, isConstructor } from '../base/invoke.js'
import { unfilled } from '../base/slots.js'
import { shared } from '../base/store.js'
import { hasAllowance, noteUnrecorded, unrecordedAs } from '../history/history.js'
import { noteRealCall } from '../misses/real-calls.js'
import { nameOf } from '../misses/tell.js'
import type { Use } from '../objects/identity.js'
import { isModule, isObject } from '../objects/members.js'
import { NO_STAND_INS } from '../rules/global-mock.js'
import { nearestOpen } from '../rules/late.js'
import { findRule } from '../rules/rule.js'
import { everWatched, isOfInterest, watchedAs, watchesAt } from '../rules/watch.js'
import { currentScope } from '../scope/current.js'
import { links } from '../scope/links.js'
import type { Scope } from '../scope/scope.js'
import type { Access } from './access.js'
import type { SiteState } from './auto-site.js'
import { isRouted } from './chain.js'
import { callable } from './dispatch.js'
import { checkAncestors } from './doubles.js'
import { functionProxy } from './proxy.js'
import { replacedBy } from './read.js'
import { trace } from './trace.js'
import { accessIn, addStandIns, memberAccess, rootAccess, rootMember } from './walk.js'

/** Looking at a mock's target can run a proxy's traps, which may be auto-marked too. */
const looking = shared('looking', () => ({ isBusy: false }))

/** The function to call in place of `fn`, with the same `this`; or `fn` itself. */
export function routeCall(state: SiteState, fn: unknown, holder: unknown, computed: PropertyKey | undefined): unknown {
  // A site remembers functions alone, so it cannot speak for a holder or a computed name that a test has touched.
  const isUntouched =
    (holder === undefined || !everWatched.values.has(holder as object)) &&
    (computed === undefined || !everWatched.keys.has(computed))
  if (isUntouched && state.memory.has(fn)) return fn
  const key = computed ?? state.site.name
  if (typeof fn === 'function' && isRouted(fn, holder, key)) return fn
  links.met?.(state.site, state.site.module ? holder : fn)
  return state.row.waits && typeof fn === 'function'
    ? routeLater(state, fn, holder, key)
    : routeNow(state, fn, holder, key)
}

/** A mock may be set while the call waits for its arguments. */
function routeLater(state: SiteState, fn: object, holder: unknown, key: PropertyKey | undefined): unknown {
  return function (...args: unknown[]): unknown {
    const routed = routeNow(state, fn, holder, key)
    return invoke(routed, routed, holder, args, new.target && routed)
  }
}

function routeNow(state: SiteState, fn: unknown, holder: unknown, key: PropertyKey | undefined): unknown {
  if (looking.isBusy) return fn
  looking.isBusy = true
  let access: Access | undefined
  try {
    access = accessOfCall(state, unfilled(fn), holder, key)
  } finally {
    looking.isBusy = false
  }
  const routed = access ? callable(access, holder !== undefined) : fn
  if (state.row.construct && routed === fn && !isConstructor(fn)) return notCallable(state)
  return typeof routed === 'function' || (state.row.optional && (routed ?? null) === null) ? routed : notCallable(state)
}

/** The engine's own message would show our names. */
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
  const inModule = !holder || site.module === true
  const member: Use = { holder, key, value: fn, inModule, auto: true, replaces, site }
  const replaced = holder && !row.self && isOfInterest(scope, holder) ? inMockedHolder(scope, member) : undefined
  if (replaced) return replaced
  const isFunction = typeof fn === 'function'
  const isKnown = (isFunction && everWatched.values.has(fn)) || everWatched.keys.has(key)
  const isWanted =
    replaces !== undefined ||
    state.hasGlobals ||
    (isKnown && (origin !== scope || watchedAs(scope, member) !== undefined)) ||
    (isFunction && scope !== undefined && hasAllowance(scope, site, fn))
  if (isWanted) {
    if (!isObject(given)) return rootAccess(fn, site, state.extras())
    return { ...member, isRoot: false, isModule: false, standIns: NO_STAND_INS, globals: undefined }
  }
  if (!isFunction || (row.construct && !isConstructor(fn))) return undefined
  if (scope && row.construct) checkAncestors(scope, fn, site)
  if (isKnown) trace?.(scope, member)
  // While the scope watches this function or name on some other holder, each holder counts.
  const isShared = isKnown && holder !== undefined && (isOfInterest(scope, fn) || isOfInterest(scope, key))
  const isNoted = !scope || noteUnrecorded(scope, member, unrecordedAs(site), !isShared)
  if (noteRealCall(scope, member) && isNoted && !isShared && !row.waits) state.memory.add(fn)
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

/** What `fn.call`, `fn.apply` or `fn.bind` is used on: `fn`, or a proxy that finds its mocks, now or later. */
export function routeHelper(state: SiteState, fn: object, key: PropertyKey): unknown {
  const { memory, site } = state.ofSubject()
  if (memory.has(fn) || isRouted(fn)) return fn
  const scope = currentScope()
  const isWanted =
    key === 'bind' ||
    state.row.waits ||
    (scope?.ended ? everWatched.values.has(fn) : scope && (isOfInterest(scope, fn) || hasAllowance(scope, site, fn)))
  if (isWanted) return functionProxy(rootAccess(fn, site))
  const member = rootMember(fn, site, {})
  const open = nearestOpen(scope)
  trace?.(open, member)
  if (open) noteUnrecorded(open, member, unrecordedAs(site))
  if (noteRealCall(open, member)) memory.add(fn)
  return fn
}
