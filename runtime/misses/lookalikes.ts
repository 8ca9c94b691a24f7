/** Real calls of something that is not what a test mocked, but that the test very likely took for it. */
import { sourceOf } from '../base/invoke.js'
import { shared } from '../base/store.js'
import { escapeControls } from '../base/text.js'
import { hasRule, rulesNamed, type Rule } from '../rules/rule.js'
import type { Watch } from '../rules/watch.js'
import { perScope, type Scope } from '../scope/scope.js'
import { built, declarerBehind, declarersOf, hasExportsOf, topLevelValues } from '../objects/files.js'
import { areSiblings, isSameMember, type Use } from '../objects/identity.js'
import { isModule, isObject, isPlainObject, memberNames, peek } from '../objects/members.js'
import { mayBeReloaded } from './load.js'
import { fail, nameOf, warn } from './tell.js'

export interface Lookalike {
  /** What ran, and the fix. */
  readonly text: string
  readonly isCertain: boolean
}

/** For each rule, what to say if it is never used. */
export const lookalikes = shared('lookalikes', () => new WeakMap<Rule, string>())

export function noteLookalikes(scope: Scope, member: Use): void {
  for (const rule of rulesNamed(scope, member.key)) {
    // These two are wrong however many other uses the mock has answered.
    const isRead = member.auto && !isObject(member.value)
    const isOpen = isRead || mayBeReloaded(scope, member.site) || !(rule.usedIn || lookalikes.has(rule))
    const found = isOpen ? compareWith(scope, rule, member) : undefined
    if (!found) continue
    const message = `${scope.name} mocked ${nameOf(undefined, rule.key)}, but ${found.text}`
    // Each copy may have the mock, and this one's did not want the call.
    if (found.isCertain && hasRule(scope, member)) continue
    if (found.isCertain) fail(scope, message)
    else if (isRead) warn(scope, rule, message)
    else if (!rule.isLastResort) lookalikes.set(rule, found.text)
  }
}

export function compareWith(scope: Scope, { target, key }: Watch, member: Use): Lookalike | undefined {
  const { holder, value, site } = member
  if (key !== member.key || isSameMember(target, key, member)) return undefined
  const wanted = peek(target, key)
  const name = nameOf(site.label, key)
  const doubt = (text: string) => ({ text, isCertain: false })
  if (typeof value !== 'function' || typeof wanted !== 'function') {
    if (isObject(value) || !Object.is(wanted, value) || !member.inModule || !isModule(target)) return undefined
    return mayBeReexported(target, member)
      ? doubt(
          `${site.at} read the same ${name} from another module. If that is a barrel, mock it on the module that this line imports.`,
        )
      : undefined
  }
  if (wanted === value) {
    if (!member.auto || !holder || !areSiblings(target, holder)) return undefined
    if (isPlainObject(target)) {
      return doubt(
        `${site.at} called the real ${name} on a copy of that object. Mock it on the copy, or on the module that exports the function.`,
      )
    }
    return isNative(value) || !isAtTopLevel(scope, holder) || isAtTopLevel(scope, target)
      ? undefined
      : doubt(
          `${site.at} called the real ${name} on another instance, which a module keeps at its top level. ` +
            'Mock it on that instance, or on Object.getPrototypeOf(instance).',
        )
  }
  if (holder && copiesMethodsOf(holder, target)) {
    return doubt(
      `${site.at} called the real ${name}, on a client that has its own copy of each method. Export that client, and mock it: mock(client, ${JSON.stringify(String(key))}, …).`,
    )
  }
  if (sourceOf(wanted) !== sourceOf(value)) return undefined
  if (!isNative(value) && mayBeReloaded(scope, site) && isCopy(target, key, member)) {
    return {
      text:
        `${site.at} called the real ${name} of a second copy of its module, as is loaded after resetModules() or isolateModules(). ` +
        'Import the module again after the reset, and use that copy in the test; or drop the reset.',
      isCertain: isModule(target) || !Object.hasOwn(target, key) || Object.hasOwn(target, 'constructor'),
    }
  }
  if (site.nested && holder && isPlainObject(target) && !isModule(target) && areSiblings(target, holder)) {
    const path = (site.label ?? 'client.member').split('.')
    return doubt(
      `${site.at} called the real ${name} on another object like it, as a client gives that makes one at each read. ` +
        `Mock the member that is read: mock(${escapeControls(path.slice(0, -1).join('.'))}, ${JSON.stringify(path.at(-1))}, { ${escapeControls(String(key))}: … }).`,
    )
  }
  return undefined
}

const isNative = (fn: object): boolean => sourceOf(fn).includes('[native code]')

const topLevel = perScope('top level', () => ({ files: 0, values: new Set<unknown>() }))

function isAtTopLevel(scope: Scope, value: object): boolean {
  const known = topLevel.of(scope)
  if (known.files !== built.records.length) known.values = new Set(topLevelValues())
  known.files = built.records.length
  return known.values.has(value)
}

/** The same export of a module with the same names, or the same method of a class or literal. */
function isCopy(target: object, key: PropertyKey, { holder, inModule, site }: Use): boolean {
  if (isModule(target)) return !holder || !inModule || Object.keys(target).join() === Object.keys(holder).join()
  if (!holder) return false
  if (isPlainObject(target) && !Object.hasOwn(target, 'constructor'))
    return !site.unrecorded && areSiblings(target, holder)
  const classOf = (object: object) => (typeof object === 'function' ? object : peek(object, 'constructor'))
  const [a, b] = [classOf(target), classOf(holder)]
  return key in holder && a !== b && typeof a === 'function' && typeof b === 'function' && sourceOf(a) === sourceOf(b)
}

/** As an axios instance has those of `Axios.prototype`. */
function copiesMethodsOf(holder: object, prototype: object): boolean {
  if (!Object.hasOwn(prototype, 'constructor') || !(typeof holder === 'function' || isPlainObject(holder))) return false
  const names = memberNames(prototype)
  return names.length > 1 && names.every((name) => Object.hasOwn(holder, name))
}

/** One of the two modules is not known to declare the value itself. */
function mayBeReexported(target: object, { holder, key, value, auto }: Use): boolean {
  const declarers = auto ? declarersOf(key as PropertyKey, value) : []
  const isKnown = (side: object) =>
    declarerBehind(side, declarers) || declarers.some((file) => hasExportsOf(side, file))
  return holder !== undefined && !(isKnown(target) && isKnown(holder))
}
