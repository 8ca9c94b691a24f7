/** A class or function that is mocked as a whole: its statics, and its subclasses. */
import { isProxy } from '../base/builtin.js'
import { isClass, sourceOf } from '../base/invoke.js'
import { escapeControls } from '../base/text.js'
import { nameOf, warn } from '../misses/tell.js'
import type { Site } from '../protocol.js'
import type { StandIn } from '../rules/global-mock.js'
import { liveScope, nearestOpen } from '../rules/late.js'
import { findRule, hasRule, markUsed } from '../rules/rule.js'
import { watchedAs } from '../rules/watch.js'
import { currentScope } from '../scope/current.js'
import type { Scope } from '../scope/scope.js'
import type { Member } from '../objects/identity.js'
import { isObject, offers, type Members } from '../objects/members.js'
import type { Access } from './access.js'

/** The mock of a class or function answers for its statics too, where it has them. */
export function staticStandIn(outer: Access, access: Access): StandIn | undefined {
  const { key, value, site } = access
  const double = doubleOf(outer)
  if (site.call && isClass(double) && typeof value === 'function' && !offers(double, key as PropertyKey))
    noteRealStatic(outer, access)
  if (!isObject(double) || !offers(double, key as PropertyKey) || (key === 'prototype' && !isClass(double)))
    return undefined
  const standIn = (double as Members)[key as PropertyKey]
  // An object may as well be what the call returns, so only a function for a function counts.
  if (typeof double !== 'function' && !(typeof standIn === 'function' && typeof value === 'function')) return undefined
  const scope = liveScope(outer)
  if (scope) markUsed(scope, outer)
  return { owner: double, value: standIn, partial: false }
}

/** What the test gave as the answer to every call of the member, if it gave one thing. */
export function doubleOf(access: Member): unknown {
  const scope = nearestOpen(currentScope())
  return findRule(scope, { ...access, key: watchedAs(scope, access) }, (rule) => !rule.accepts)?.given
}

function noteRealStatic(outer: Access, access: Access): void {
  const scope = liveScope(access)
  if (!scope || !offers(outer.value as object, access.key as PropertyKey) || hasRule(scope, access)) return
  const name = nameOf(String(outer.key), access.key)
  warn(
    scope,
    { target: outer.value as object, key: access.key as PropertyKey },
    `${scope.name} mocked a class, but the real ${name} ran at ${access.site.at}, since the double lacks it. Add that static to the double.`,
  )
}

/** The double's methods stand in for the original's, but `super.name()` goes straight to the original. */
export function checkSubclass(access: Access, subclass: unknown): void {
  const double = doubleOf(access)
  const scope = liveScope(access)
  if (!scope || !isClass(double) || !isClass(subclass)) return
  const key = sourceOf(subclass)
    .match(/(?<=\bsuper\.)[\w$]+/g)
    ?.find((name) => offers(double.prototype, name))
  if (key === undefined) return
  const name = nameOf(undefined, access.key)
  warn(
    scope,
    { target: double, key },
    `${scope.name} mocked ${name}, but the subclass at ${access.site.at} calls super.${escapeControls(key)}(), which runs the real one. ` +
      `Add that file to \`auto\`, and mock the method on ${name}.prototype in place of the whole class.`,
  )
}

/** `super()` is no site, so a subclass that was made before the mock goes on running the real constructor. */
export function checkAncestors(scope: Scope, type: object, site: Site): void {
  for (let base: unknown = type; typeof base === 'function' && !isProxy?.(base); base = Object.getPrototypeOf(base)) {
    const member = { holder: undefined, key: undefined, value: base, inModule: true, auto: true }
    const rule = base === type ? undefined : findRule(scope, { ...member, key: watchedAs(scope, member) })
    if (!rule || rule.isLastResort || rule.keepsIdentity) continue
    const name = nameOf(undefined, rule.key)
    rule.usedIn = scope
    warn(
      scope,
      rule,
      `${scope.name} mocked ${name}, but its real constructor ran for a subclass at ${site.at}. ` +
        `Write \`extends mockable(${name})\` in the subclass, or mock the subclass.`,
    )
  }
}
