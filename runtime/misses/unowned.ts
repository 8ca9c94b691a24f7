/** Calls that ran the real function while a test was running, but outside it: from a queue, a scheduler or a server. */
import { callsOf } from '../history/history.js'
import { usedRules, rulesFor, type Rule } from '../rules/rule.js'
import type { Watch } from '../rules/watch.js'
import { onScopeChange } from '../scope/changes.js'
import { currentScope, running } from '../scope/current.js'
import { isWithin, perScope, rootOf, type Scope } from '../scope/scope.js'
import { isSameMember, type Use } from '../objects/identity.js'
import { fail, nameOf, print } from './tell.js'

interface UnownedCall {
  readonly member: Use
  /** Who started the work, if any scope did. */
  readonly origin: Scope | undefined
  /** The test's mocks of it, at the time. */
  readonly rules: Rule[]
}

/** What a test has said was not called. */
export const refuted = perScope('refuted', (): Watch[] => [])

const MAX_UNOWNED = 1000

const unowned = perScope('strays', (test) => {
  const bySite = new Map<string, UnownedCall[]>()
  test.finalizers.push(() => [...bySite.values()].flat().forEach((call) => judge(test, call)))
  return { bySite, count: 0 }
})

/** `scope` answered the call. Returns whether any running test may have meant it to be its own. */
export function noteIfUnowned(scope: Scope | undefined, member: Use): boolean {
  const { tests, soleTest } = running
  if (tests.size === 0 || scope?.kind === 'block' || (scope && scope === soleTest)) return false
  // Only node:test has tests inside tests, and a concurrent test's own calls must not cost a look at all the others.
  if (scope?.kind === 'test' && !parents.peek(scope)) return false
  const origin = currentScope()
  let isUnowned = false
  for (const test of tests) {
    if (test === scope || (scope && !origin?.ended && !isWithin(test, scope))) continue
    isUnowned = true
    const known = unowned.of(test)
    const here = known.bySite.get(member.site.at) ?? []
    const rules = rulesFor(test, member)
    const isKnown = (call: UnownedCall) =>
      call.member.value === member.value && call.member.holder === member.holder && call.rules.length === rules.length
    if (here.some(isKnown) || (known.count++ >= MAX_UNOWNED && rules.length === 0)) continue
    known.bySite.set(member.site.at, [...here.slice(-20), { member, origin, rules }])
  }
  return isUnowned
}

const parents = perScope('has subtests', () => true)

onScopeChange('subtests', ({ kind, parent, ended }) => {
  if (kind === 'test' && parent?.kind === 'test' && !ended) parents.of(parent)
})

function judge(test: Scope, { member, origin, rules }: UnownedCall): void {
  const about = rules[0] ?? refuted.peek(test)?.find(({ target, key }) => isSameMember(target, key, member))
  if (!about || rules.some((rule) => usedRules.peek(test)?.has(rule))) return
  if (callsOf(test).some((call) => isSameMember(about.target, about.key, call))) return
  const source = origin ? `work that ${origin.name} started` : 'work that no test started'
  const fix = test.concurrent
    ? 'Wrap the job or callback in bind(), or send a scopeToken() along; or run the test on its own, with share().'
    : origin?.ended
      ? 'Call share() at the start of this test, or wrap the job or callback in bind().'
      : 'Wrap the job or callback in bind(), or send a scopeToken() along.'
  const message =
    `${test.name} ${rules.length > 0 ? 'mocked' : 'found no calls of'} ${nameOf(member.site.label, about.key)}, but the real one ran at ` +
    `${member.site.at}, in ${source}: a queue, a scheduler or a server, perhaps. If that was this test's doing, it must own the call. ${fix}`
  // Whether a test fails may not depend on which files shared its worker.
  if (origin && rootOf(origin) !== rootOf(test)) print(test, about, message)
  else fail(test, message)
}
