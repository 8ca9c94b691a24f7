/** Makes the core's rule for one real member from a test's order. */
import type { Access } from '../calls/access.js'
import { byDefault } from '../calls/dispatch.js'
import { nameOf } from '../misses/tell.js'
import { pickRule, takeTurn, type Request, type Respond, type Rule } from '../rules/rule.js'
import type { Watch } from '../rules/watch.js'
import type { Scope } from '../scope/scope.js'
import type { RuleOrder } from '../wire/messages.js'
import { acceptsOf, answerOf, type Context } from './answers.js'

export interface RuleContext extends Context {
  /** Outermost first. */
  readonly scopes: readonly Scope[]
  roots(): readonly string[]
  /** Whether this process is the one to take that turn of the rule. */
  claim(rule: number, turn: number): boolean
  /** A mock is about to answer. */
  onAnswer(order: RuleOrder, request: Request): void
}

export function noteTurn({ reporter }: RuleContext, { rule, count }: RuleOrder): void {
  if (count === undefined) reporter.once(`turn ${rule}`, () => ({ kind: 'turn', rule }))
  else reporter.report({ kind: 'turn', rule })
}

export function toRule(context: RuleContext, order: RuleOrder, { target, key }: Watch): Rule {
  const { plan, maxTurns = Infinity, count } = order
  const respond = answerOf(context, order)
  const hasTurns = maxTurns !== Infinity || count !== undefined || 'steps' in plan
  const answer: Respond = (request, given) => {
    let turn = given
    // Another process, or the rule on another copy, may have had this turn.
    for (; hasTurns && !context.claim(order.rule, turn); turn = takeTurn(request.scope, rule))
      if (turn + 1 >= maxTurns) return answerAgain(request)
    noteTurn(context, order)
    context.onAnswer(order, request)
    return respond(request, turn)
  }
  const refuse: Respond = ({ scope }) => {
    context.reporter.report({ kind: 'turn', rule: order.rule, isExcess: true })
    throw context.fault(`${scope.name} did not expect this call of ${nameOf(undefined, key)}.`, false)
  }
  const excess = { target, key, accepts: undefined, maxTurns: Infinity, answer: refuse }
  const rule: Rule = {
    target,
    key,
    accepts: acceptsOf(context, order),
    maxTurns,
    answer,
    ...(count !== undefined && { expectation: { count, excess } }),
    isHarmless: plan.kind === 'date',
    keepsIdentity: plan.kind === 'date' && key === 'Date',
  }
  return rule
}

function answerAgain(request: Request): unknown {
  const { scope, member, isRead, thisArg, args, newTarget } = request
  const rule = pickRule(scope, member, args, -1)
  if (rule) return rule.answer(request, takeTurn(scope, rule))
  return isRead ? member.value : byDefault(member as Access, thisArg, args, newTarget)
}
