import type { History } from './history.js'
import type { Rule } from './rule.js'
import { store } from './store.js'

export interface Limits {
  maxCalls: number
  maxCopied: number
}

/** Owns the mocks and calls of one suite, one attempt at a test, or one `isolated` block. */
export interface Scope {
  readonly kind: 'suite' | 'test' | 'block'
  /** As it reads in a message: `test "sends mail"`. */
  readonly name: string
  parent: Scope | undefined
  concurrent: boolean
  ended: boolean
  /** Adopts late calls; set by `share()`. */
  shares: boolean
  /** Has a mock that only a test build can reach. */
  needsEnabledCode: boolean
  limits: Limits
  /** By member name, oldest first. */
  rules: Map<PropertyKey, Rule[]> | undefined
  hasExpectations: boolean
  /** How often each rule, inherited ones too, has answered in this scope. */
  turns: Map<Rule, { taken: number }> | undefined
  /** Functions that were mocked or spied on, each with the name it was given by. */
  watched: Map<unknown, PropertyKey> | undefined
  history: History | undefined
  /** Everything that was ever mocked here. It outlives the scope, to stop late calls. */
  mocked: { target: WeakRef<object>; key: PropertyKey }[]
  /** Run when the scope ends, last first. What they throw fails the scope. */
  finalizers: (() => void)[]
}

export function isWithin(scope: Scope | undefined, outer: Scope): boolean {
  for (let inner = scope; inner; inner = inner.parent) if (inner === outer) return true
  return false
}

/** The scope that the running code belongs to. It may have ended. */
export function currentScope(): Scope | undefined {
  const carried = store.carrier?.get()
  const sole = store.soleTest
  if (!sole || carried === sole) return carried
  if (!carried) return sole
  if (carried.ended) return sole.shares && !isWithin(carried, sole) ? sole : carried
  return carried.kind === 'suite' && isWithin(sole, carried) ? sole : carried
}

/** The test that a scope is, or is a block of. */
export function testOf(scope: Scope | undefined): Scope | undefined {
  let test = scope
  while (test?.kind === 'block') test = test.parent
  return test?.kind === 'test' ? test : undefined
}
