/** Joins the test's side to the core. Nothing does until a test names a remote target or hands its scope over. */
import { crossing } from '../api/rules.js'
import { links } from '../scope/links.js'
import { isWithin } from '../scope/scope.js'
import { factsOf } from './facts.js'
import { openLinks } from './link.js'
import { crossesAlong, requireCrossable } from './orders.js'
import { findDoubt, findGap, judgeAtEnd } from './verdicts.js'

export function setHooks(): void {
  if (links.changed) return
  links.changed = (scope) => openLinks.forEach((link) => isWithin(link.scope, scope) && link.publish())
  links.findGap = findGap
  links.findDoubt = findDoubt
  crossing.adopt = (scope, rule) => {
    requireCrossable(rule)
    judgeAtEnd(scope).push(rule)
  }
  crossing.hasCrossed = (scope, rule) =>
    factsOf.peek(scope)?.hasToken === true && (rule.isHarmless || crossesAlong(rule) !== undefined)
}
