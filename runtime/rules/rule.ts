/** Rules, and the choice between them. `mock`, `fake` and `expectCall` all come down to a rule. */
import { shared } from '../base/store.js'
import { perScope, type Scope } from '../scope/scope.js'
import { isMeant, type Member } from '../target/meant.js'
import { peek } from '../target/members.js'

/** One call, or one read of a plain value, that a rule is asked to answer. */
export interface Request {
  readonly scope: Scope
  readonly member: Member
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
}

interface Book {
  /** By member name, oldest first. */
  readonly rules: Map<PropertyKey, Rule[]>
  hasExpectations: boolean
  /** Functions that were mocked or spied on, each with the name it was given by. */
  readonly watched: Map<unknown, PropertyKey>
}

const books = perScope('rules', (): Book => ({ rules: new Map(), hasExpectations: false, watched: new Map() }))

/** How often each rule, inherited ones too, has answered in a scope. */
const turnsTaken = perScope('turns', () => new Map<Rule, { taken: number }>())

/** Everything that was ever mocked in a scope. It outlives the scope, to stop late calls. */
export const everMocked = shared(
  'ever mocked',
  () => new WeakMap<Scope, { target: WeakRef<object>; key: PropertyKey }[]>(),
)

export function addRule(scope: Scope, rule: Rule): void {
  const book = books.of(scope)
  book.hasExpectations ||= rule.expectation !== undefined
  // A new array each time: an answer may add or drop rules while they are being searched.
  const others = book.rules.get(rule.key) ?? []
  book.rules.set(rule.key, rule.isLastResort ? [rule, ...others] : [...others, rule])
  const mocked = everMocked.get(scope) ?? []
  if (!mocked.some(({ target, key }) => key === rule.key && target.deref() === rule.target)) {
    mocked.push({ target: new WeakRef(rule.target), key: rule.key })
  }
  everMocked.set(scope, mocked)
  watch(scope, rule.target, rule.key)
}

export function dropRules(scope: Scope, shouldDrop: (rule: Rule) => boolean): void {
  const { rules } = books.of(scope)
  for (const [key, list] of rules)
    rules.set(
      key,
      list.filter((rule) => !shouldDrop(rule)),
    )
}

export function isInForce(scope: Scope, rule: Rule): boolean {
  return books.peek(scope)?.rules.get(rule.key)?.includes(rule) ?? false
}

/** From now on, this scope records every call of the function. */
export function watch(scope: Scope, target: object, key: PropertyKey): void {
  const value = peek(target, key)
  if (typeof value === 'function') books.of(scope).watched.set(value, key)
}

/** The name under which a function is watched, if it is. */
export function watchedAs(scope: Scope | undefined, fn: unknown): PropertyKey | undefined {
  for (let owner = scope; owner; owner = owner.parent) {
    const key = books.peek(owner)?.watched.get(fn)
    if (key !== undefined) return key
  }
  return undefined
}

export function hasRule(scope: Scope | undefined, member: Member): boolean {
  for (let owner = scope; owner; owner = owner.parent) {
    const rules = books.peek(owner)?.rules.get(member.key as PropertyKey)
    if (rules?.some((rule) => isMeant(rule.target, rule.key, member))) return true
  }
  return false
}

/** Expectations first, in the order they were set. Then mocks, from the innermost scope outwards. */
export function pickRule(scope: Scope, member: Member, args: unknown[], callId: number): Rule | undefined {
  let excess: Rule | undefined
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
  return isMeant(rule.target, rule.key, member) && (!rule.accepts || rule.accepts(args, callId))
}

/** Counts one use of a rule, and returns how many came before. */
export function takeTurn(scope: Scope, rule: Rule): number {
  if (rule.expectation) return rule.expectation.count++
  let turns = turnsTaken.peek(scope)?.get(rule)
  if (!turns) turnsTaken.of(scope).set(rule, (turns = { taken: 0 }))
  return turns.taken++
}
