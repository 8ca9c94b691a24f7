import { misuse } from '../base/errors.js'
import { isClass } from '../base/invoke.js'
import { noticeFake } from '../misses/notice.js'
import { mockedNames } from '../rules/global-mock.js'
import { shaped, type Respond, type Rule } from '../rules/rule.js'
import { remotes } from '../scope/links.js'
import type { Scope } from '../scope/scope.js'
import { SUBMODULE, submoduleOf } from '../objects/builtins.js'
import { isWrappedComponent } from '../objects/components.js'
import { isGuarded, isObject, memberNames, peek, type Members } from '../objects/members.js'
import type { Faking } from '../types/answers.js'
import { requireScope, requireTarget, requireVariable } from './arguments.js'
import {
  holdsFunctions,
  isService,
  readImplementation,
  suppliedBy,
  type FakeOptions,
  type LeftOut,
} from './implementation.js'
import { coverLeftOut, coverRemote } from './left-out.js'
import { toRespond } from './respond.js'
import { install, restorable, type Restorable } from './rules.js'
import { requireSameZone } from './time-zone.js'

/**
 * Answers every marked use of `target` from `implementation` until the scope ends. It is checked like a global mock.
 *
 * @example
 * fake(Mailer, { send: async () => {} }, { strict: true })
 * fake(Logger, {}, { blank: true })
 * fake(fs, memfs({ '/etc/shop.json': '{}' }).fs, { loose: true })
 */
export function fake<T extends object, Impl extends object, Loose extends boolean = false>(
  target: T,
  implementation: Faking<T, Impl, Loose>,
  options?: FakeOptions & { loose?: Loose },
): Restorable {
  const scope = requireScope(fake)
  const original = requireTarget(target, fake)
  const { impl, leftOut, isLoose, supplied } = readImplementation(original, implementation, options, fake)
  if (supplied.length === 0 && (leftOut === 'real' || leftOut === 'doubted')) {
    throw misuse(
      `fake(): the implementation ${isLoose ? 'has no name in common with the target' : 'is empty'}, so it would change nothing. ` +
        'Give it a member, or pass { strict: true } or { blank: true }.',
      fake,
    )
  }
  for (const key of supplied) {
    requireVariable(original, key, peek(impl, key), fake)
    requireSameZone(original, key, peek(impl, key), fake)
  }

  const installed: (readonly [Scope, Rule])[] = []
  function add(target: object, key: string, answer: Respond, rest: Partial<Rule>): Rule {
    const rule = install(scope, { target, key, accepts: undefined, maxTurns: Infinity, answer, ...rest })
    installed.push([scope, rule])
    return rule
  }
  function addMember(owner: object, source: Members, key: string, group?: Rule[]): void {
    const given = peek(source, key)
    // Read at each use, so that a fake's getters and changing state stay live.
    const answer: Respond = (request, turn) => toRespond(source[key], source)(request, turn)
    const rule = add(owner, key, shaped(isGuarded(source, key) ? undefined : toRespond(given).shape, answer), {
      given,
      group,
    })
    group?.push(rule)
  }
  /** An object of functions cannot cross, so each gets a rule, and what that object lacks must not be real. */
  function standInRemotely(owner: Members, source: Members, names: string[], rest: LeftOut): void {
    seen.add(source)
    // Here nothing tells which of someone else's names the original has, but private ones are not among them.
    for (const key of names.filter((name) => !isLoose || !name.startsWith('_'))) {
      const part = peek(source, key)
      if (!isService(part) || !holdsFunctions(part, memberNames)) addMember(owner, source, key, groupOfAll)
      else if (!seen.has(part)) standInRemotely(owner[key] as Members, part as Members, mockedNames(part), restOfPart)
    }
    if (rest !== 'real') coverRemote(names, rest, (key, answer) => add(owner, key, answer, { isLastResort: true }))
  }
  const restOfPart = leftOut === 'real' && !isLoose ? 'refused' : leftOut
  // Nobody expects all of someone else's fake to be used.
  const groupOfAll = isLoose ? [] : undefined
  const seen = new Set<object>()
  function standIn(owner: object, source: Members, names: string[], outerGroup: Rule[] | undefined): void {
    seen.add(owner)
    for (const key of names) {
      const nested = nestedAt(owner, source, key)
      const isMerged = typeof nested?.inner === 'object' && (isLoose || leftOut === 'blank') && !seen.has(nested.inner)
      const group = outerGroup ?? (nested ? [] : undefined)
      if (nested && (isMerged || nested.isKeptApart) && !seen.has(nested.inner))
        standIn(nested.inner, nested.part, nested.names, isMerged ? outerGroup : group)
      if (isMerged) continue
      addMember(owner, source, key, group)
    }
    if (leftOut !== 'real')
      coverLeftOut(owner, names, leftOut, (target, key, answer) => add(target, key, answer, { isLastResort: true }))
  }
  if (remotes.has(original)) standInRemotely(original as Members, impl, supplied, leftOut)
  else standIn(original, impl, supplied, groupOfAll)
  noticeFake(scope, original)
  return restorable(installed)
}

/**
 * A member that has functions of its own, and the fake's counterpart. Code may hold those of a submodule or of a
 * function, such as `realpath.native`, without reading them from the target.
 */
function nestedAt(owner: object, source: Members, key: string) {
  const [inner, part] = [owner, source].map((each) => (key === SUBMODULE ? submoduleOf(each) : peek(each, key)))
  if (!isObject(inner) || !isObject(part) || typeof inner !== typeof part || isClass(inner)) return undefined
  const isFunction = typeof inner === 'function'
  if (!isFunction && (!isService(inner) || !isService(part) || isWrappedComponent(inner))) return undefined
  const functions = (isFunction ? Object.keys(inner) : memberNames(inner)).filter(
    (name) => typeof peek(inner, name) === 'function',
  )
  const names = suppliedBy(part, inner).filter((name) => !isFunction || functions.includes(name))
  const isKeptApart = isFunction || key === SUBMODULE
  return functions.length > 0 ? { inner, part: part as Members, names, isKeptApart } : undefined
}
