import { misuse } from '../base/errors.js'
import type { Respond, Rule } from '../rules/rule.js'
import type { Scope } from '../scope/scope.js'
import { isWrappedComponent } from '../objects/components.js'
import { memberNames, peek, type Members } from '../objects/members.js'
import type { Faking } from '../types/answers.js'
import { requireScope, requireTarget, requireVariable } from './arguments.js'
import { isService, readImplementation, suppliedBy, type FakeOptions } from './implementation.js'
import { coverLeftOut } from './left-out.js'
import { toRespond } from './respond.js'
import { install, restorable, type Restorable } from './rules.js'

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
  for (const key of supplied) requireVariable(original, key, peek(impl, key), fake)

  const installed: (readonly [Scope, Rule])[] = []
  // Nobody expects all of someone else's fake to be used.
  const group: Rule[] | undefined = isLoose ? [] : undefined
  function add(target: object, key: string, answer: Respond, rest: Partial<Rule>): Rule {
    const rule = install(scope, { target, key, accepts: undefined, maxTurns: Infinity, answer, ...rest })
    installed.push([scope, rule])
    return rule
  }
  const seen = new Set<object>()
  function standIn(owner: object, source: Members, names: string[]): void {
    seen.add(owner)
    for (const key of names) {
      const [inner, part] = isLoose || leftOut === 'blank' ? nestedPair(owner, source, key) : []
      if (inner && part && !seen.has(inner)) {
        standIn(inner, part, suppliedBy(part, inner))
        continue
      }
      // Read at each use, so that a fake's getters and changing state stay live.
      const answer: Respond = (request, turn) => toRespond(source[key], source)(request, turn)
      const rule = add(owner, key, answer, { given: peek(source, key), group })
      group?.push(rule)
    }
    if (leftOut !== 'real')
      coverLeftOut(owner, names, leftOut, (target, key, answer, warnsOfLoad) =>
        add(target, key, answer, { isLastResort: true, warnsOfLoad }),
      )
  }
  standIn(original, impl, supplied)
  return restorable(installed)
}

/** An object of functions, such as `fs.promises`, and its counterpart. Code may have it by another import. */
function nestedPair(owner: object, source: Members, key: string): [object, Members] | [] {
  const [inner, part] =
    key === 'promises' ? [(owner as Members)[key], source[key]] : [peek(owner, key), peek(source, key)]
  const hasFunctions = (object: object) => memberNames(object).some((name) => typeof peek(object, name) === 'function')
  const isPair = isService(inner) && isService(part) && !isWrappedComponent(inner) && hasFunctions(inner)
  return isPair ? [inner, part as Members] : []
}
