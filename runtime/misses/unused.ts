/**
 * Why a mock was never used. Evidence, that the real one ran or that code we cannot watch holds it, is a warning.
 * A suspicion is only added to a failure. With neither, the mock was merely not needed.
 */
import { peek } from '../objects/members.js'
import { usedRules, type Rule } from '../rules/rule.js'
import type { Watch } from '../rules/watch.js'
import { onScopeChange, suspicions } from '../scope/lifecycle.js'
import { perScope, testOf, type Scope } from '../scope/scope.js'
import { describeHandoff, findHandoff } from './handoffs.js'
import { findUseAtLoad } from './load.js'
import { lookalikes } from './lookalikes.js'
import { modulesOf } from './modules.js'
import { nameOf, warn } from './tell.js'
import { findCallInTests, findUnmarkedUse } from './unmarked.js'

/** What a note needs of a rule, without its answer. */
interface Suspect extends Watch, Pick<Rule, 'isLastResort'> {
  readonly isInGroup: boolean
}

const mocksOf = perScope('mocks', (scope) => {
  const test = testOf(scope)
  const [rules, tests]: [Rule[], Scope[]] = [[], test ? [test] : []]
  const explain = ({ key }: Watch, reason: string) =>
    `${scope.name} mocked ${nameOf(undefined, key)}, but the mock was never used: ${reason}`
  // A test may fail after its block has ended, and a block's answers must not live that long.
  let leftUnused: Suspect[] | undefined
  scope.finalizers.push(() => {
    const unused = oneForEachMember(rules.splice(0).filter((rule) => !rule.usedIn))
    leftUnused = unused.flatMap(toSuspect)
    for (const rule of unused) {
      const reason = findEvidence(scope, rule, tests)
      if (reason) warn(scope, rule, explain(rule, reason))
    }
  })
  suspicions.of(test ?? scope).push((failed) => {
    const isUnused = (rule: Rule) => rule.usedIn !== failed && !usedRules.peek(failed)?.has(rule)
    return (leftUnused ?? oneForEachMember(rules.filter(isUnused)).flatMap(toSuspect)).flatMap((suspect) => {
      const reason = findSuspicion(failed, suspect)
      return reason ? explain(suspect, reason) : []
    })
  })
  return { rules, tests }
})

export function expectUse(scope: Scope, rule: Rule): void {
  // A mock that restates the real value or function misses nothing.
  if (rule.given === undefined || !Object.is(rule.given, peek(rule.target, rule.key)))
    mocksOf.of(scope).rules.push(rule)
}

onScopeChange('tests of a suite', (scope) => {
  if (scope.kind !== 'test' || scope.ended) return
  for (let owner = scope.parent; owner; owner = owner.parent) mocksOf.peek(owner)?.tests.push(scope)
})

/** A test may mock one member thousands of times. */
function oneForEachMember(rules: Rule[]): Rule[] {
  const seen = new Map<object, Set<PropertyKey>>()
  return rules.filter((rule) => {
    const { target, key, isLastResort } = rule
    const keys = seen.get(target) ?? new Set()
    return isLastResort || lookalikes.has(rule) || (!keys.has(key) && seen.set(target, keys.add(key)))
  })
}

function findEvidence(scope: Scope, rule: Rule, tests: Scope[]): string | undefined {
  const kept = findHandoff(scope, rule, ['kept'])
  const seen = lookalikes.get(rule) ?? (kept && describeHandoff(kept))
  if (seen || rule.isLastResort) return seen
  // A test may well mean the real timers or files, beside a clock or a fake of them all.
  const isSpecific = !rule.group && rule.maxTurns > 0
  return findUnmarkedUse(modulesOf(scope), rule) ?? (isSpecific ? findCallInTests(scope, rule, tests) : undefined)
}

/** An expectation that forbids a call should go unused. */
function toSuspect({ target, key, maxTurns, isLastResort, group }: Rule): Suspect | [] {
  return maxTurns === 0 ? [] : { target, key, isLastResort, isInGroup: group !== undefined }
}

function findSuspicion(failed: Scope, rule: Suspect): string | undefined {
  const { isLastResort, isInGroup } = rule
  const subclass = isLastResort ? undefined : findHandoff(failed, rule, ['extended'])
  if (subclass) return describeHandoff(subclass)
  const ownCall = () => (isInGroup && failed.kind === 'test' ? findCallInTests(failed, rule, [failed]) : undefined)
  return describeUseAtLoad(failed, rule, !isLastResort) ?? ownCall()
}

export function describeUseAtLoad(scope: Scope, about: Watch, countsReads = true): string | undefined {
  const call = findUseAtLoad(scope, about, 'calls') ?? findHandoff(scope, about, ['called'], 'earlier')
  const use = call ?? (countsReads ? findUseAtLoad(scope, about, 'reads') : undefined)
  if (!use) return undefined
  const fix = call ? 'that result, move the call into a function' : 'that value, read it where it is used'
  return (
    `the real one was ${call ? 'called' : 'read'} at ${use.site.at} before the test began, as its module loaded. ` +
    `If the test depends on ${fix}, or answer it with a global mock.`
  )
}
