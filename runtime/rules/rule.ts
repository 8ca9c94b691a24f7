/** Rules, and the choice between them. `mock`, `fake` and `expectCall` all come down to a rule. */
import { shared } from '../base/store.js'
import { noteChange, untilChange } from '../scope/changes.js'
import { perScope, testOf, type Scope } from '../scope/scope.js'
import { isSameMember, type Member, type Use } from '../objects/identity.js'

/** One call, or one read of a plain value, that a rule is asked to answer. */
export interface Request {
  readonly scope: Scope
  readonly member: Use
  readonly isRead: boolean
  readonly args: unknown[]
  readonly thisArg: unknown
  readonly newTarget: unknown
}

/** `turn` counts the earlier answers of the same rule in the same scope. */
export type Respond = (request: Request, turn: number) => unknown

export interface Expectation {
  /** Calls so far, from every scope that inherits it. */
  count: number
  /** Answers a call that is one too many, by throwing. */
  readonly excess: Rule
}

export interface Rule {
  readonly target: object
  readonly key: PropertyKey
  /** Absent when any arguments will do. `callId` is for captors. */
  readonly accepts: ((args: unknown[], callId: number) => boolean) | undefined
  readonly maxTurns: number
  readonly answer: Respond
  readonly expectation?: Expectation
  /** Yields to every other rule of its scope, even an earlier one. */
  readonly isLastResort?: boolean
  /** For a last resort: the test is told if the real one was called as a module loaded. */
  readonly warnsOfLoad?: boolean
  /** The answer as the test gave it: a class also stands in with its statics, and a component as a whole. */
  readonly given?: unknown
  /** The rules that are one mock to the test, this one included. When one is reached, none was missed. */
  readonly group?: readonly Rule[]
  /** Work that outlives the scope may have the real one. */
  readonly isHarmless?: boolean
  /** It answers calls, but code that reads the function or passes it on gets the original: it is used as a type. */
  readonly keepsIdentity?: boolean
  /** Counts up through all the rules of the process. Set when it is added. */
  number?: number
  /** The latest scope in which its member was reached, whether or not the rule then answered. */
  usedIn?: Scope
}

interface Book {
  /** By member name, oldest first. */
  readonly rules: Map<PropertyKey, Rule[]>
  hasExpectations: boolean
}

const books = perScope('rules', (): Book => ({ rules: new Map(), hasExpectations: false }))

/** How often each rule, inherited ones too, has answered in a scope. */
const turnsTaken = perScope('turns', () => new Map<Rule, { taken: number }>())

/** The rules whose members a test, or a block in it, has reached. */
export const usedRules = perScope('reached rules', () => new WeakSet<Rule>())

const numbers = shared('rule numbers', () => ({ next: 0 }))

export function addRule(scope: Scope, rule: Rule): void {
  const book = books.of(scope)
  rule.number = numbers.next++
  book.hasExpectations ||= rule.expectation !== undefined
  // A new array each time: an answer may add or drop rules while they are being searched.
  const others = book.rules.get(rule.key) ?? []
  book.rules.set(rule.key, rule.isLastResort ? [rule, ...others] : [...others, rule])
}

export function dropRules(scope: Scope, shouldDrop: (rule: Rule) => boolean): void {
  const { rules } = books.of(scope)
  noteChange()
  for (const [key, list] of rules)
    rules.set(
      key,
      list.filter((rule) => !shouldDrop(rule)),
    )
}

export function isInForce(scope: Scope, rule: Rule): boolean {
  return books.peek(scope)?.rules.get(rule.key)?.includes(rule) ?? false
}

/** The rules of that name in a scope and those around it, whatever their target: innermost and latest first. */
export function rulesNamed(scope: Scope | undefined, key: PropertyKey | undefined): readonly Rule[] {
  let found = NO_RULES
  for (let owner = scope; owner; owner = owner.parent) {
    const rules = books.peek(owner)?.rules.get(key as PropertyKey)
    if (rules) found = [...found, ...rules.toReversed()]
  }
  return found
}

/** The names of the target's members that have a rule. */
export function mockedKeysOf(scope: Scope | undefined, target: object): PropertyKey[] {
  const own = [...((scope && books.peek(scope))?.rules ?? [])].filter(([, rules]) =>
    rules.some((rule) => rule.target === target),
  )
  return scope ? [...mockedKeysOf(scope.parent, target), ...own.map(([key]) => key)] : []
}

const NO_RULES: readonly Rule[] = []

export const rulesFor = (scope: Scope | undefined, member: Member): Rule[] =>
  rulesNamed(scope, member.key).filter((rule) => isAbout(rule, member))

export function hasRule(scope: Scope | undefined, member: Member): boolean {
  return rulesNamed(scope, member.key).some((rule) => isAbout(rule, member))
}

export const keepsIdentity = (scope: Scope | undefined, member: Member): boolean =>
  rulesFor(scope, member)[0]?.keepsIdentity === true

/** A mock of a whole object outdoes the earlier rules about that object's members. */
function isAbout(rule: Rule, member: Member): boolean {
  const { replaces } = member
  if (rule.target === replaces?.object && (rule.isLastResort || (rule.number as number) < replaces.since)) return false
  return isSameMember(rule.target, rule.key, member)
}

/** Each rule about the member has had its chance, so none of them was missed. */
export function markUsed(scope: Scope, member: Member): void {
  for (let owner: Scope | undefined = scope; owner; owner = owner.parent) {
    for (const rule of books.peek(owner)?.rules.get(member.key as PropertyKey) ?? NO_RULES) {
      if (rule.usedIn === scope || !isSameMember(rule.target, rule.key, member)) continue
      for (const each of rule.group ?? [rule]) {
        each.usedIn = scope
        usedRules.of(testOf(scope) ?? scope).add(each)
      }
    }
  }
}

/** The latest rule that was picked. One that no call could change is picked again with no search. */
const latest = {
  scope: undefined as Scope | undefined,
  rule: undefined as Rule | undefined,
  isSure: false,
  turns: undefined as { taken: number } | undefined,
  forget() {
    latest.scope = latest.rule = latest.turns = undefined
    latest.isSure = false
  },
}

export function pickRule(scope: Scope, member: Member, args: unknown[], callId: number): Rule | undefined {
  const known = latest.scope === scope ? latest.rule : undefined
  if (known && latest.isSure && known.target === member.holder && known.key === member.key && !member.replaces)
    return known
  const rule = searchRules(scope, member, args, callId)
  if (!rule) return undefined
  if (!latest.scope) untilChange(latest)
  const rivals = rule === known ? rulesNamed(scope, rule.key) : NO_RULES
  latest.scope = scope
  latest.rule = rule
  latest.isSure =
    rivals.length === 1 && rivals[0] === rule && !rule.accepts && !rule.expectation && rule.maxTurns === Infinity
  latest.turns = undefined
  return rule
}

/** Expectations first, in the order they were set. Then mocks, from the innermost scope outwards. */
function searchRules(scope: Scope, member: Member, args: unknown[], callId: number): Rule | undefined {
  let excess: Rule | undefined
  markUsed(scope, member)
  for (let owner: Scope | undefined = scope; owner; owner = owner.parent) {
    const expected = books.peek(owner)?.hasExpectations ? pickExpectation(owner, member, args, callId) : undefined
    if (expected?.expectation && expected.expectation.count < expected.maxTurns) return expected
    if (expected?.maxTurns === 0) return expected.expectation?.excess
    excess ??= expected?.expectation?.excess
  }
  for (let owner: Scope | undefined = scope; owner; owner = owner.parent) {
    const rules = books.peek(owner)?.rules.get(member.key as PropertyKey)
    const rule = rules && pickMock(scope, rules, member, args, callId)
    if (rule) return rule
  }
  return excess
}

/** The first that still wants a call or forbids it; failing that, the last that has had its calls. */
function pickExpectation(owner: Scope, member: Member, args: unknown[], callId: number): Rule | undefined {
  let spent: Rule | undefined
  for (const rule of books.peek(owner)?.rules.get(member.key as PropertyKey) ?? []) {
    if (!rule.expectation || !applies(rule, member, args, callId)) continue
    if (rule.expectation.count < rule.maxTurns || rule.maxTurns === 0) return rule
    spent = rule
  }
  return spent
}

/** Rules that filter arguments beat those that do not; among equals the latest wins. */
function pickMock(scope: Scope, rules: Rule[], member: Member, args: unknown[], callId: number): Rule | undefined {
  let general: Rule | undefined
  for (let index = rules.length - 1; index >= 0; index--) {
    const rule = rules[index] as Rule
    if (rule.expectation || (general && !rule.accepts)) continue
    if (rule.maxTurns !== Infinity && (turnsTaken.peek(scope)?.get(rule)?.taken ?? 0) >= rule.maxTurns) continue
    if (!applies(rule, member, args, callId)) continue
    if (rule.accepts) return rule
    general = rule
  }
  return general
}

function applies(rule: Rule, member: Member, args: unknown[], callId: number): boolean {
  return isAbout(rule, member) && (!rule.accepts || rule.accepts(args, callId))
}

/** Counts one use of a rule, and returns how many came before. */
export function takeTurn(scope: Scope, rule: Rule): number {
  if (rule.expectation) return rule.expectation.count++
  const isLatest = latest.rule === rule && latest.scope === scope
  if (isLatest && latest.turns) return latest.turns.taken++
  let turns = turnsTaken.peek(scope)?.get(rule)
  if (!turns) turnsTaken.of(scope).set(rule, (turns = { taken: 0 }))
  if (isLatest) latest.turns = turns
  return turns.taken++
}
