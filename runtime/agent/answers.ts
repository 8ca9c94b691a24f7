/** Makes the core's answers and filters from a test's plans. */
import { inTurns, passthrough } from '../api/answers.js'
import { toTimeCall } from '../api/clock.js'
import { isAnswer, toRespond } from '../api/respond.js'
import { toAccepts } from '../api/rules.js'
import { slots } from '../base/slots.js'
import { tagOf } from '../match/contents.js'
import { peek } from '../objects/members.js'
import type { Accepts, Request, Respond } from '../rules/rule.js'
import { timeFunctions } from '../time/functions.js'
import type { Timeline } from '../time/timeline.js'
import { decode } from '../wire/decode.js'
import { cannotCross } from '../wire/laters.js'
import type { Place, Plan, Question, RuleOrder, Wire } from '../wire/messages.js'
import { startThread, type Line } from './line.js'
import { membersAt } from './members.js'
import { followable, nextId, type Reporter } from './reporter.js'

/** What an answer needs of the scope that it is given in. */
export interface Context {
  readonly reporter: Reporter
  line(): Line
  /** Returns an error for the program. It fails the test too, unless that learns of it in another way. */
  fault(text: string, isNews?: boolean): Error
  dateOf(rule: number): number
}

export function decodeAnswer(context: Context, wire: Wire, later?: (id: string) => Promise<unknown>): unknown {
  return decode(wire, {
    later: later ?? (() => Promise.reject(context.fault('a promise cannot be sent ahead.'))),
    refuse(reason) {
      throw context.fault(
        `the other process used a part of a mock's answer that stayed in the test: ${cannotCross(reason)}`,
      )
    },
    special: {
      passthrough: (inner, args: Wire) => passthrough(inner(args) as unknown[]),
      new: (inner, place: Place, args: Wire) => construct(context, place, inner(args) as unknown[]),
    },
  })
}

/** Of several copies of a class, the latest is the likeliest to be in use. */
function construct(context: Context, place: Place, args: unknown[]): unknown {
  const type = membersAt(place)
    .map(({ target, key }) => peek(target, key))
    .findLast((each) => typeof each === 'function')
  if (type) return Reflect.construct(type, args)
  throw context.fault(
    `the other process cannot make a new ${place.slice(1).join('.')}, since no marker has met that class. ` +
      'Mark its module whole, with `import * as`, or add its file to `auto`.',
  )
}

/** Its callers expect a promise, so the wait for the test need not block. */
function isAsync(fn: unknown): boolean {
  const original = slots.filled.get(fn as object)?.original ?? fn
  return (
    tagOf(original) === 'AsyncFunction' ||
    fn === globalThis.fetch ||
    (fn as { name?: unknown } | undefined)?.name === 'fetch'
  )
}

function question(
  context: Context,
  kind: Question['kind'],
  rule: number,
  args: unknown[],
  request?: Request,
  turn = 0,
): Question {
  const { reporter } = context
  const [at, isNew] = [request?.member.site.at ?? 'a call', request?.newTarget !== undefined]
  return {
    kind,
    id: nextId(),
    rule,
    turn,
    call: reporter.latest,
    at,
    isNew,
    args: reporter.encode(args, 'args', 'requests'),
  }
}

let dates: Map<string, ReturnType<typeof timeFunctions>[number][2]> | undefined

/** `ruleTurn` gives the turn of the whole rule, from which the test finds the same step again. */
function toStep(context: Context, order: RuleOrder, plan: Plan, ruleTurn: () => number): Respond {
  switch (plan.kind) {
    case 'returns':
      return () => decodeAnswer(context, plan.value)
    case 'resolves':
      return () => followable(Promise.resolve(decodeAnswer(context, plan.value)))
    case 'rejects':
      return () => followable(Promise.reject(decodeAnswer(context, plan.value)))
    case 'throws':
      return () => {
        throw decodeAnswer(context, plan.value)
      }
    case 'passthrough':
      return (request) => toRespond(passthrough(decodeAnswer(context, plan.value) as unknown[]))(request, 0)
    case 'sequence':
    case 'cycle':
      return inTurns(
        plan.kind,
        plan.steps.map((step) => toStep(context, order, step, ruleTurn)),
      )
    case 'date': {
      dates ??= new Map(
        timeFunctions().flatMap(([target, key, answer]) => (key === 'Date' || target === Date ? [[key, answer]] : [])),
      )
      const answer = dates.get(order.place.at(-1) as string)
      return (request) => answer?.(toTimeCall(request, { now: context.dateOf(order.rule) } as Timeline))
    }
    case 'ask':
      startThread()
      return (request) => {
        const { isRead, args, member, newTarget } = request
        const asked = question(context, isRead ? 'read' : 'answer', order.rule, args, request, ruleTurn())
        const finish = (result: unknown) => (isAnswer(result) ? toRespond(result)(request, 0) : result)
        if (!isRead && !newTarget && (plan.isAsync || isAsync(member.value)))
          return followable(
            context
              .line()
              .ask(asked)
              .then((result) => finish(result)),
          )
        const result = context.line().askAndWait(asked)
        return result instanceof Promise ? followable(result.then(finish)) : finish(result)
      }
    default:
      throw new Error('an answer is of no known kind')
  }
}

export function answerOf(context: Context, order: RuleOrder): Respond {
  let current = 0
  const step = toStep(context, order, order.plan, () => current)
  return (request, turn) => step(request, (current = turn))
}

export function acceptsOf(context: Context, { rule, arity, args }: RuleOrder): Accepts | undefined {
  if (args !== 'ask') return toAccepts({ arity, args: args ? (decodeAnswer(context, args) as unknown[]) : undefined })
  startThread()
  return (given) =>
    given.length === arity && context.line().askAndWait(question(context, 'accepts', rule, given)) === true
}
