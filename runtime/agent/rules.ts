/** Puts a test's mocks and spies in force here, on every copy of their targets. */
import { mayLack } from '../api/arguments.js'
import type { LeftOut } from '../api/implementation.js'
import { coverLeftOut } from '../api/left-out.js'
import { enforce } from '../api/rules.js'
import { slots } from '../base/slots.js'
import { didYouMean } from '../base/suggest.js'
import type { Access } from '../calls/access.js'
import { byDefault } from '../calls/dispatch.js'
import { describeHandoff, findHandoff } from '../misses/handoffs.js'
import { nameOf } from '../misses/tell.js'
import { describeUseAtLoad } from '../misses/unused.js'
import { rememberIfGlobal } from '../objects/globals.js'
import { isSameMember, type Use } from '../objects/identity.js'
import { has, memberNames } from '../objects/members.js'
import { noteMocked } from '../rules/late.js'
import { dropRules, pickRule, takeTurn, type Request, type Respond, type Rule } from '../rules/rule.js'
import { watch, type Watch } from '../rules/watch.js'
import type { Scope } from '../scope/scope.js'
import type { Place, RuleOrder } from '../wire/messages.js'
import { keyOfPlace } from '../wire/places.js'
import { acceptsOf, answerOf, type Context } from './answers.js'
import { membersAt, membersOfRequired, objectsAt } from './copies.js'

export interface RuleContext extends Context {
  /** Outermost first. */
  readonly scopes: readonly Scope[]
  roots(): readonly string[]
  /** Whether this process is the one to take that turn of the rule. */
  claim(rule: number, turn: number): boolean
  /** A mock is about to answer. */
  onAnswer(order: RuleOrder, request: Request): void
}

/** A place that the test has named, and what it has led to so far. */
interface Binding {
  readonly place: Place
  readonly order?: RuleOrder
  readonly members: Watch[]
  readonly covered: Set<unknown>
  readonly rules: Set<Rule>
}

export class Rules {
  private readonly bindings = new Map<number | string, Binding>()
  /** Dropped rules too, since work that outlives the scope must not run the real one. */
  readonly everMocked: Place[] = []

  constructor(private readonly context: RuleContext) {}

  private get scope(): Scope {
    return this.context.scopes.at(-1) as Scope
  }

  get hasMocks(): boolean {
    return this.everMocked.length > 0
  }

  add(place: Place, order?: RuleOrder): void {
    const binding = { place, order, members: [], covered: new Set(), rules: new Set<Rule>() }
    this.bindings.set(order?.rule ?? keyOfPlace(place), binding)
    if (order && order.plan.kind !== 'date') this.everMocked.push(place)
    this.bind(binding)
  }

  drop(number: number): void {
    const { order, rules } = this.bindings.get(number) as Required<Binding>
    this.bindings.delete(number)
    dropRules(this.context.scopes[order.depth] as Scope, (rule) => rules.has(rule))
  }

  /** A module may have loaded, or a site met its target. */
  bindAgain(): void {
    if (!this.scope.ended) return this.bindings.forEach((binding) => this.bind(binding))
    for (const place of this.everMocked) {
      const members =
        place.length > 1
          ? membersAt(place)
          : objectsAt(place).flatMap(({ object }) => Object.keys(object).map((key) => ({ target: object, key })))
      // The rule for late calls holds its targets weakly.
      for (const { target, key } of members) noteMocked(this.scope, (this.kept.add(target), target), key)
    }
  }

  private readonly kept = new Set<object>()

  end(): void {
    for (const { members } of this.bindings.values()) for (const { target } of members) this.kept.add(target)
    this.bindings.clear()
  }

  /** The place by which the test knows a member. `isMocked` leaves out those that it only watches. */
  placeOf(use: Use, isMocked = false): Place | undefined {
    for (const { place, order, members, rules } of this.bindings.values()) {
      if (isMocked && (!order || order.plan.kind === 'date')) continue
      if (members.some(({ target, key }) => isSameMember(target, key, use))) return place
      if (
        isMocked &&
        order?.plan.kind === 'cover' &&
        [...rules].some(({ target, key }) => isSameMember(target, key, use))
      )
        return place
    }
    return undefined
  }

  /** The places that have a mock, and nothing here to answer for. */
  unmet(): Place[] {
    return [...this.bindings.values()].flatMap(({ place, order, rules }) => (order && rules.size === 0 ? [place] : []))
  }

  /** The places that have a mock under this name, with their real members. */
  named(key: string): Binding[] {
    return [...this.bindings.values()].filter(({ place, order }) => order && place.at(-1) === key)
  }

  private bind(binding: Binding): void {
    const { place, order, members } = binding
    if (order?.plan.kind === 'cover') return this.cover(binding, order, order.plan)
    for (const member of this.find(place)) {
      if (members.some(({ target, key }) => target === member.target && key === member.key)) {
        // The option `packages` may have come on since, or a framework put its own function in the slot.
        slots.fill?.(member.target, member.key)
        continue
      }
      members.push(member)
      rememberIfGlobal(member.target)
      if (order) binding.rules.add(enforce(this.context.scopes[order.depth] as Scope, this.toRule(order, member)))
      else this.watch(place, member)
    }
    if (!order && !members.some(({ target, key }) => has(target, key))) this.noteAbsence(place)
    const kept = order
      ? undefined
      : members.map((member) => findHandoff(this.scope, member, ['kept', 'extended'])).find(Boolean)
    if (kept)
      this.context.reporter.once(`kept ${keyOfPlace(place)}`, () => ({
        kind: 'doubt',
        place,
        text: describeHandoff(kept),
        hidesCalls: true,
      }))
  }

  /** The test could not check the names past a module's exports, nor those of a package. */
  private noteAbsence(place: Place): void {
    for (let length = 2; length <= place.length; length++) {
      const members = this.find(place.slice(0, length) as unknown as Place)
      const { target, key } = members[0] ?? {}
      if (!target || members.some((member) => has(member.target, member.key))) continue
      const known = memberNames(target)
      if (length === place.length && place.at(-2) !== 'prototype' && mayLack(target, key as string, known)) return
      const isMethod = typeof target === 'function' && has((target.prototype ?? {}) as object, key as string)
      const hint = isMethod ? ' Its `prototype` has.' : didYouMean(key as string, known)
      const holder = place.slice(1, length - 1).join('.') || 'the module'
      const text = `in the other process, ${holder} has no ${JSON.stringify(key)}.${hint}`
      return this.context.reporter.once(`absent ${keyOfPlace(place)}`, () => ({
        kind: 'doubt',
        place,
        text,
        hidesCalls: true,
      }))
    }
  }

  private watch(place: Place, member: Watch): void {
    watch(this.scope, member.target, member.key)
    const text = describeUseAtLoad(this.scope, member)
    if (text) this.context.reporter.once(`at load ${keyOfPlace(place)}`, () => ({ kind: 'suspicion', place, text }))
  }

  private find(place: Place): Watch[] {
    const met = membersAt(place)
    const guessed = met.length > 0 ? [] : membersOfRequired(place, this.context.roots())
    const text =
      `no marked code there imports ${place[0]}, so only the copy that \`require\` gives was mocked. ` +
      'If the program uses another, as a bundle does, add the file that imports it to `auto`.'
    if (guessed.length > 0)
      this.context.reporter.once(`guessed ${keyOfPlace(place)}`, () => ({ kind: 'doubt', place, text }))
    return [...met, ...guessed]
  }

  private cover(
    { place, covered, rules }: Binding,
    order: RuleOrder,
    plan: { supplied: string[]; leftOut: string },
  ): void {
    const scope = this.context.scopes[order.depth] as Scope
    for (const { object, identity } of objectsAt(place)) {
      if (covered.has(identity) || !covered.add(identity)) continue
      coverLeftOut(object, plan.supplied, plan.leftOut as Exclude<LeftOut, 'real'>, (target, key, respond) => {
        const answer: Respond = (request, turn) => (this.noteTurn(order), respond(request, turn))
        if (!scope.ended)
          rules.add(enforce(scope, { target, key, accepts: undefined, maxTurns: Infinity, answer, isLastResort: true }))
      })
    }
  }

  private noteTurn({ rule, count }: RuleOrder): void {
    const { reporter } = this.context
    if (count === undefined) reporter.once(`turn ${rule}`, () => ({ kind: 'turn', rule }))
    else reporter.report({ kind: 'turn', rule })
  }

  private toRule(order: RuleOrder, { target, key }: Watch): Rule {
    const { context } = this
    const { plan, maxTurns = Infinity, count } = order
    const respond = answerOf(context, order)
    const hasTurns = maxTurns !== Infinity || count !== undefined || 'steps' in plan
    const answer: Respond = (request, given) => {
      let turn = given
      // Another process, or the rule on another copy, may have had this turn.
      for (; hasTurns && !context.claim(order.rule, turn); turn = takeTurn(request.scope, rule))
        if (turn + 1 >= maxTurns) return answerAgain(request)
      this.noteTurn(order)
      context.onAnswer(order, request)
      return respond(request, turn)
    }
    const refuse: Respond = () => {
      context.reporter.report({ kind: 'turn', rule: order.rule, isExcess: true })
      throw context.fault(`${this.scope.name} did not expect this call of ${nameOf(undefined, key)}.`, false)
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
}

function answerAgain(request: Request): unknown {
  const { scope, member, isRead, thisArg, args, newTarget } = request
  const rule = pickRule(scope, member, args, -1)
  if (rule) return rule.answer(request, takeTurn(scope, rule))
  return isRead ? member.value : byDefault(member as Access, thisArg, args, newTarget)
}
