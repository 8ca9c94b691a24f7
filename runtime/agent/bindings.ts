/** Puts a test's mocks and spies in force here, on every copy of their targets. */
import type { LeftOut } from '../api/implementation.js'
import { coverLeftOut } from '../api/left-out.js'
import { enforce } from '../api/rules.js'
import { slots } from '../base/slots.js'
import { rememberIfGlobal } from '../objects/globals.js'
import { isSameMember, type Use } from '../objects/identity.js'
import { noteMocked } from '../rules/late.js'
import { dropRules, type Respond, type Rule } from '../rules/rule.js'
import { watch, type Watch } from '../rules/watch.js'
import type { Scope } from '../scope/scope.js'
import type { Place, RuleOrder } from '../wire/messages.js'
import { keyOfPlace } from '../wire/places.js'
import { doubtGuess, doubtMembers, suspectLoad } from './doubts.js'
import { membersAt, membersOfRequired, objectsAt } from './members.js'
import { noteTurn, toRule, type RuleContext } from './rule.js'

/** A place that the test has named, and what it has led to so far. */
interface Binding {
  readonly place: Place
  readonly order?: RuleOrder
  readonly members: Watch[]
  readonly covered: Set<unknown>
  readonly rules: Set<Rule>
}

export class Bindings {
  private readonly byOrder = new Map<number | string, Binding>()
  /** Dropped rules too, since work that outlives the scope must not run the real one. */
  readonly everMocked: Place[] = []
  /** The rule for late calls holds its targets weakly, and some of these are ours alone. */
  private readonly kept = new Set<object>()

  constructor(private readonly context: RuleContext) {}

  private get scope(): Scope {
    return this.context.scopes.at(-1) as Scope
  }

  get hasMocks(): boolean {
    return this.everMocked.length > 0
  }

  add(place: Place, order?: RuleOrder): void {
    const binding = { place, order, members: [], covered: new Set(), rules: new Set<Rule>() }
    this.byOrder.set(order?.rule ?? keyOfPlace(place), binding)
    if (order && order.plan.kind !== 'date') this.everMocked.push(place)
    this.bind(binding)
  }

  drop(number: number): void {
    const { order, rules } = this.byOrder.get(number) as Required<Binding>
    this.byOrder.delete(number)
    dropRules(this.context.scopes[order.depth] as Scope, (rule) => rules.has(rule))
  }

  /** A module may have loaded, or a site met its target. */
  bindAgain(): void {
    if (!this.scope.ended) return this.byOrder.forEach((binding) => this.bind(binding))
    for (const place of this.everMocked) {
      const members =
        place.length > 1
          ? membersAt(place)
          : objectsAt(place).flatMap(({ object }) => Object.keys(object).map((key) => ({ target: object, key })))
      for (const { target, key } of members) {
        this.kept.add(target)
        noteMocked(this.scope, target, key)
      }
    }
  }

  end(): void {
    for (const { members } of this.byOrder.values()) for (const { target } of members) this.kept.add(target)
    this.byOrder.clear()
  }

  /** The place by which the test knows a member. `isMocked` leaves out those that it only watches. */
  placeOf(use: Use, isMocked = false): Place | undefined {
    for (const { place, order, members, rules } of this.byOrder.values()) {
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
    return [...this.byOrder.values()].flatMap(({ place, order, rules }) => (order && rules.size === 0 ? [place] : []))
  }

  /** The places that have a mock under this name, with their real members. */
  named(key: string): Binding[] {
    return [...this.byOrder.values()].filter(({ place, order }) => order && place.at(-1) === key)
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
      if (order)
        binding.rules.add(enforce(this.context.scopes[order.depth] as Scope, toRule(this.context, order, member)))
      else {
        watch(this.scope, member.target, member.key)
        suspectLoad(this.context.reporter, this.scope, place, member)
      }
    }
    if (!order) doubtMembers(this.context.reporter, this.scope, place, members, (each) => this.find(each))
  }

  private find(place: Place): Watch[] {
    const met = membersAt(place)
    const guessed = met.length > 0 ? [] : membersOfRequired(place, this.context.roots())
    if (guessed.length > 0) doubtGuess(this.context.reporter, place)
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
        const answer: Respond = (request, turn) => (noteTurn(this.context, order), respond(request, turn))
        if (!scope.ended)
          rules.add(enforce(scope, { target, key, accepts: undefined, maxTurns: Infinity, answer, isLastResort: true }))
      })
    }
  }
}
