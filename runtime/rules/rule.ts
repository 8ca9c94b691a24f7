/** Rules, and the choice between them. `mock`, `fake` and `expectCall` all come down to a rule. */
import { shared } from '../base/store.js'
import { noteChange } from '../scope/cache.js'
import { links } from '../scope/links.js'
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
export interface Respond {
  (request: Request, turn: number): unknown
  readonly shape?: Shape
}

/** What an answer does, as data, where that can be said. Another process can then give it with no help. */
export type Shape =
  | { readonly kind: 'returns' | 'resolves' | 'rejects' | 'throws' | 'passthrough'; readonly value: unknown }
  | { readonly kind: 'sequence' | 'cycle'; readonly steps: readonly Respond[] }
  | { readonly kind: 'function'; readonly isAsync: boolean }
  | { readonly kind: 'date'; readonly now: (scope: Scope) => number }
  /** For all that a fake of a remote target leaves out, which only the other process can list. */
  | { readonly kind: 'cover'; readonly supplied: string[]; readonly leftOut: string }

export const shaped = (shape: Shape | undefined, respond: Respond): Respond => Object.assign(respond, { shape })

/** `callId` is for captors. */
export interface Accepts {
  (args: unknown[], callId: number): boolean
  readonly filter?: { readonly args: readonly unknown[] | undefined; readonly arity: number | undefined }
}

export interface Expectation {
  /** Calls so far, from every scope that inherits it. */
  count: number
  /** Answers a call that is one too many, by throwing. */
  readonly excess: Rule
}

export interface Rule {
  readonly target: object
  readonly key: PropertyKey
  /** Absent when any arguments will do. */
  readonly accepts: Accepts | undefined
  readonly maxTurns: number
  readonly answer: Respond
  readonly expectation?: Expectation
  /** Yields to every other rule of its scope, even an earlier one. */
  readonly isLastResort?: boolean
  /** The answer as the test gave it: a class also stands in with its statics, and a component as a whole. */
  readonly given?: unknown
  /** The rules that are one mock to the test, this one included. When one is used, none was missed. */
  readonly group?: readonly Rule[]
  /** Work that outlives the scope may have the real one. */
  readonly isHarmless?: boolean
  /** It answers calls, but code that reads the function or passes it on gets the original: it is used as a type. */
  readonly keepsIdentity?: boolean
  /** Counts up through all the rules of the process. Set when it is added. */
  number?: number
  /** The latest scope in which its member was called or read, whether or not the rule then answered. */
  usedIn?: Scope
}

/** One scope's rules about one member of one target. */
interface RuleList {
  readonly target: object
  /** Weakest first. It only grows at its end, since an answer may add or drop rules while they are being searched. */
  readonly rules: Rule[]
  /** The first `used` rules have been marked as used in this scope. */
  usedIn?: Scope
  used: number
}

interface Book {
  readonly byName: Map<PropertyKey | undefined, RuleList[]>
  /** The names that have had a rule which filters arguments. */
  readonly filtered: Set<PropertyKey | undefined>
  hasExpectations: boolean
}

const books = perScope('rules', (): Book => ({ byName: new Map(), filtered: new Set(), hasExpectations: false }))

/** How often each rule, inherited ones too, has answered in a scope. */
const turnsTaken = perScope('turns', () => new Map<Rule, number>())

/** The rules whose members a test, or a block in it, has called or read. */
export const usedRules = perScope('used rules', () => new WeakSet<Rule>())

/** Also tells what came first: a rule, its dropping, a test's start, or a call. */
export const ruleNumbers = shared('rule numbers', () => ({ next: 0 }))

/** The rules that a scope has taken away again, and when. */
export const droppedRules = perScope('dropped rules', () => new Map<Rule, number>())

const NONE: readonly never[] = []

const listsNamed = (scope: Scope, key: PropertyKey | undefined): readonly RuleList[] =>
  books.peek(scope)?.byName.get(key) ?? NONE

export function addRule(scope: Scope, rule: Rule): void {
  const { target, key } = rule
  const book = books.of(scope)
  rule.number = ruleNumbers.next++
  book.hasExpectations ||= rule.expectation !== undefined
  if (rule.accepts) book.filtered.add(key)
  const lists = listsNamed(scope, key)
  const list = lists.find((each) => each.target === target)
  if (list && !rule.isLastResort) list.rules.push(rule)
  else {
    const rules = [rule, ...(list?.rules ?? NONE)]
    book.byName.set(key, [...lists.filter((each) => each !== list), { target, rules, used: 0 }])
  }
  noteChange()
}

export function dropRules(scope: Scope, shouldDrop: (rule: Rule) => boolean): void {
  const { byName } = books.of(scope)
  const hasRules = ({ rules }: RuleList) => rules.length > 0
  const drops = (rule: Rule) => shouldDrop(rule) && droppedRules.of(scope).set(rule, ruleNumbers.next++)
  for (const [key, lists] of byName) {
    const left = lists.map(({ target, rules }) => ({ target, rules: rules.filter((r) => !drops(r)), used: 0 }))
    byName.set(key, left.filter(hasRules))
  }
  noteChange()
  links.changed?.(scope)
}

/** The scope's own rules, oldest first. */
export const rulesOf = (scope: Scope): Rule[] =>
  [...(books.peek(scope)?.byName.values() ?? NONE)]
    .flatMap((lists) => lists.flatMap(({ rules }) => rules))
    .sort((a, b) => (a.number as number) - (b.number as number))

export const isInForce = (scope: Scope, rule: Rule): boolean =>
  listsNamed(scope, rule.key).some(({ rules }) => rules.includes(rule))

const strength = ({ isLastResort, number = 0 }: Rule): number => (isLastResort ? -1 - number : number)

const merged = (lists: readonly RuleList[]): readonly Rule[] =>
  lists.length > 1
    ? lists.flatMap(({ rules }) => rules).sort((a, b) => strength(a) - strength(b))
    : (lists[0]?.rules ?? NONE)

/** A module and its barrel are two targets, and may hold the same member. */
function listsAbout(scope: Scope, member: Member): readonly RuleList[] {
  const lists = listsNamed(scope, member.key)
  return lists === NONE ? lists : lists.filter(({ target }) => isSameMember(target, member.key as PropertyKey, member))
}

/** A mock of a whole object outdoes the earlier rules about that object's members. */
const isOutdone = ({ target, isLastResort, number = 0 }: Rule, { replaces }: Member): boolean =>
  target === replaces?.object && (isLastResort === true || number < replaces.since)

/** The rules of that name in a scope and those around it, whatever their target: innermost and latest first. */
export function rulesNamed(scope: Scope | undefined, key: PropertyKey | undefined): readonly Rule[] {
  return scope ? [...merged(listsNamed(scope, key)).toReversed(), ...rulesNamed(scope.parent, key)] : NONE
}

/** The names of the target's members that have a rule. */
export function mockedKeysOf(scope: Scope | undefined, target: object): PropertyKey[] {
  if (!scope) return []
  const own = [...(books.peek(scope)?.byName ?? NONE)].filter(([, lists]) => lists.some((l) => l.target === target))
  return [...mockedKeysOf(scope.parent, target), ...own.map(([key]) => key as PropertyKey)]
}

/** The innermost and latest rule about a member that passes a test. */
export function findRule(scope: Scope | undefined, member: Member, test?: (rule: Rule) => boolean): Rule | undefined {
  for (let owner = scope; owner; owner = owner.parent) {
    const rule = merged(listsAbout(owner, member)).findLast((r) => !isOutdone(r, member) && (!test || test(r)))
    if (rule) return rule
  }
  return undefined
}

export function rulesFor(scope: Scope | undefined, member: Member): Rule[] {
  if (!scope) return []
  const own = merged(listsAbout(scope, member)).filter((rule) => !isOutdone(rule, member))
  return [...own.reverse(), ...rulesFor(scope.parent, member)]
}

export const hasRule = (scope: Scope | undefined, member: Member): boolean => findRule(scope, member) !== undefined

export const keepsIdentity = (scope: Scope | undefined, member: Member): boolean =>
  findRule(scope, member)?.keepsIdentity === true

/** Each rule about the member has had its chance, so none of them was missed. */
export function markUsed(scope: Scope, member: Member): void {
  for (let owner: Scope | undefined = scope; owner; owner = owner.parent) {
    for (const list of listsAbout(owner, member)) {
      if (list.usedIn !== scope) list.used = 0
      for (list.usedIn = scope; list.used < list.rules.length; list.used++) {
        const rule = list.rules[list.used] as Rule
        for (const each of rule.usedIn === scope ? NONE : (rule.group ?? [rule])) {
          each.usedIn = scope
          usedRules.of(testOf(scope) ?? scope).add(each)
        }
      }
    }
  }
}

/** Expectations first, in the order they were set. Then mocks, from the innermost scope outwards. */
export function pickRule(scope: Scope, member: Member, args: unknown[], callId: number): Rule | undefined {
  const applies = (rule: Rule) => !isOutdone(rule, member) && (!rule.accepts || rule.accepts(args, callId))
  let excess: Rule | undefined
  markUsed(scope, member)
  for (let owner: Scope | undefined = scope; owner; owner = owner.parent) {
    const expected = books.peek(owner)?.hasExpectations ? pickExpectation(owner, member, applies) : undefined
    if (expected?.expectation && expected.expectation.count < expected.maxTurns) return expected
    if (expected?.maxTurns === 0) return expected.expectation?.excess
    excess ??= expected?.expectation?.excess
  }
  for (let owner: Scope | undefined = scope; owner; owner = owner.parent) {
    const rule = pickMock(scope, owner, member, applies)
    if (rule) return rule
  }
  return excess
}

/** The first that still wants a call or forbids it; failing that, the last that has had its calls. */
function pickExpectation(owner: Scope, member: Member, applies: (rule: Rule) => boolean): Rule | undefined {
  let spent: Rule | undefined
  for (const rule of merged(listsAbout(owner, member))) {
    if (!rule.expectation || !applies(rule)) continue
    if (rule.expectation.count < rule.maxTurns || rule.maxTurns === 0) return rule
    spent = rule
  }
  return spent
}

/** Rules that filter arguments beat those that do not; among equals the latest wins. */
function pickMock(scope: Scope, owner: Scope, member: Member, applies: (rule: Rule) => boolean): Rule | undefined {
  const rules = merged(listsAbout(owner, member))
  let general: Rule | undefined
  for (let index = rules.length - 1; index >= 0; index--) {
    const rule = rules[index] as Rule
    if (rule.expectation || (general && !rule.accepts)) continue
    if (rule.maxTurns !== Infinity && (turnsTaken.peek(scope)?.get(rule) ?? 0) >= rule.maxTurns) continue
    if (!applies(rule)) continue
    if (rule.accepts || !books.of(owner).filtered.has(member.key)) return rule
    general = rule
  }
  return general
}

/** Counts one use of a rule, and returns how many came before. */
export function takeTurn(scope: Scope, rule: Rule): number {
  if (rule.expectation) return rule.expectation.count++
  const turns = turnsTaken.of(scope)
  const taken = turns.get(rule) ?? 0
  turns.set(rule, taken + 1)
  return taken
}
