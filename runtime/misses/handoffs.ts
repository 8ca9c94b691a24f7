/** Functions that auto-marked code gave away as they were, so that calls of them may pass no site. */
import { isProxy } from '../base/builtin.js'
import { isClass, sourceOf } from '../base/invoke.js'
import { isFilling, slots } from '../base/slots.js'
import { shared } from '../base/store.js'
import { escapeControls } from '../base/text.js'
import { PREFIX, type Site } from '../protocol.js'
import { hasRule } from '../rules/rule.js'
import { watchedAs, type Watch } from '../rules/watch.js'
import { perScope, type Scope } from '../scope/scope.js'
import { built, readBindings } from '../objects/files.js'
import type { Use } from '../objects/identity.js'
import { isObject, peek, proxied } from '../objects/members.js'
import { currentLoad, findInLoads, type Load } from './load.js'
import { nameOf } from './tell.js'

export interface Handoff extends Use {
  /** The call that took the function. */
  readonly to: { readonly callee: unknown; readonly site: Site } | 'element' | 'subclass'
}

/** By function, then by site. */
type Handoffs = WeakMap<object, Map<Site, Handoff>>

const inScopes = perScope('handoffs', (): Handoffs => new WeakMap())
const inLoads = shared('handoffs at load', () => new WeakMap<Load, Handoffs>())

/** Built-ins that have done with a function by the time they return. */
const CALLS_AT_ONCE = new Set(
  'map flatMap forEach filter find findIndex findLast findLastIndex some every reduce reduceRight sort toSorted from groupBy replace replaceAll parse stringify apply construct'.split(
    ' ',
  ),
)
/** Built-ins that keep a function, or look at it, but never call it. */
const NEVER_CALLS = new Set(
  'Map Set WeakMap WeakSet WeakRef String Boolean set get has add delete push unshift splice concat includes indexOf of is isArray keys values entries fromEntries assign freeze create defineProperty getPrototypeOf setPrototypeOf getOwnPropertyDescriptor getOwnPropertyNames hasOwn captureStackTrace resolve'.split(
    ' ',
  ),
)

const isBuiltIn = (fn: unknown, names: Set<string>): boolean =>
  typeof fn === 'function' && !isProxy?.(fn) && names.has(fn.name) && sourceOf(fn).endsWith('{ [native code] }')

export const onlyKeeps = (receiver: unknown): boolean => isBuiltIn(receiver, NEVER_CALLS)

export function noteHandoff(scope: Scope | undefined, handoff: Handoff): void {
  const load = currentLoad()
  if (load && !inLoads.has(load)) inLoads.set(load, new WeakMap())
  const handoffs = load ? inLoads.get(load) : scope && inScopes.of(scope)
  const fn = handoff.value as object
  handoffs?.set(fn, (handoffs.get(fn) ?? new Map<Site, Handoff>()).set(handoff.site, handoff))
}

/** What becomes of the function. `kept`: code with no sites may call it at any time. `watched`: every call is seen. */
type Fate = 'called' | 'kept' | 'extended' | 'watched'

function fateOf({ to }: Handoff, scope: Scope | undefined): Fate {
  if (typeof to === 'string') return to === 'subclass' ? 'extended' : 'kept'
  const { callee, site } = to
  if (typeof callee !== 'function' || proxied.has(callee) || onlyKeeps(callee)) return 'watched'
  if (isBuiltIn(callee, CALLS_AT_ONCE)) return 'called'
  const isDouble = Object.hasOwn(callee, '_isMockFunction') || isMocked(scope, callee, site.name)
  return isDouble || isAutoMarked(callee) ? 'watched' : 'kept'
}

function isMocked(scope: Scope | undefined, fn: unknown, key: PropertyKey | undefined): boolean {
  const member = { holder: undefined, key, value: fn, inModule: false, auto: true }
  return hasRule(scope, { ...member, key: watchedAs(scope, member) })
}

export const hasSites = (fn: unknown): boolean => typeof fn === 'function' && sourceOf(fn).includes(PREFIX)

/** It has a site. Or it has none, and so calls nothing, but is a function, class or method of an auto-marked file. */
function isAutoMarked(fn: object): boolean {
  if (hasSites(fn)) return true
  const { name } = fn as { name: string }
  const holds = (owner: unknown) =>
    isObject(owner) && !isProxy?.(owner) && Object.getOwnPropertyDescriptor(owner, name)?.value === fn
  const isOrHolds = (value: unknown) => value === fn || holds(value) || (isClass(value) && holds(value.prototype))
  return built.records.some(({ literals = [], exported, unexported }) => {
    const bindings = { ...readBindings(unexported), ...readBindings(exported) }
    return literals.some((literal) => isOrHolds(bindings[literal]))
  })
}

/** A handoff with one of those fates: made in the scope, or earlier, by a scope around it or as a module loaded. */
export function findHandoff(
  scope: Scope,
  { target, key }: Watch,
  fates: readonly Fate[],
  when?: 'in this scope' | 'earlier',
): Handoff | undefined {
  const fn = peek(target, key)
  if (typeof fn !== 'function' || (slots.isOn && isFilling(fn))) return undefined
  const look = (handoffs: Handoffs | undefined, owner?: Scope) =>
    [...(handoffs?.get(fn)?.values() ?? [])].find((handoff) => fates.includes(fateOf(handoff, owner)))
  for (let owner = when === 'earlier' ? scope.parent : scope; owner; owner = owner.parent) {
    const found = look(inScopes.peek(owner), owner)
    if (found || when === 'in this scope') return found
  }
  return findInLoads(scope, (load) => look(inLoads.get(load)))
}

/** What happened, and the fix. */
export function describeHandoff({ site, key, to }: Handoff): string {
  const name = nameOf(site.label, key ?? 'the function')
  if (to === 'subclass') {
    return `a class extends the real ${name} at ${site.at}. Write \`extends mockable(${name})\` there, or mock the methods on its prototype.`
  }
  const marked =
    key === undefined
      ? 'it through mockable()'
      : site.label
        ? `mockable(${site.label}).${String(key)}`
        : `mockable(${name})`
  return `the real ${name} was handed to unmarked code at ${site.at}, which calls it unseen. Write ${escapeControls(marked)} at ${site.at}.`
}
