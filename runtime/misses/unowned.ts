/** Calls that ran the real function while a test was running, but outside it: from a queue, a scheduler or a server. */
import { shared } from '../base/store.js'
import { callsOf } from '../history/history.js'
import { isSameMember, type Use } from '../objects/identity.js'
import { droppedRules, ruleNumbers, rulesFor, usedRules } from '../rules/rule.js'
import type { Watch } from '../rules/watch.js'
import { onScopeChange } from '../scope/lifecycle.js'
import { currentScope, running } from '../scope/current.js'
import { isWithin, perScope, rootOf, type Scope } from '../scope/scope.js'
import { fail, nameOf, print } from './tell.js'

interface UnownedCall {
  readonly member: Use
  /** Who started the work, if any scope did. */
  readonly origin: Scope | undefined
  /** The scope that answered. */
  readonly scope: Scope | undefined
  /** When it was made, on the count that numbers the rules. */
  readonly times: number[]
}

/** By site, while any test runs. A call costs the same however many do: each test reads this once, as it ends. */
const log = shared('unowned calls', () => new Map<string, UnownedCall[]>())

const MAX_PER_SITE = 50

/** `refuted`: what the test has said was not called. */
export const testState = perScope('unowned calls', (test) => {
  const start = ruleNumbers.next++
  test.finalizers.push(() => log.forEach((calls) => calls.forEach((call) => judge(test, start, call))))
  return { refuted: [] as Watch[], hasSubtests: false }
})

// This module may first load inside a test.
for (const test of running.tests) testState.of(test)

onScopeChange('unowned calls', (scope) => {
  if (scope.kind !== 'test' || scope.ended) return
  if (running.tests.size === 0) log.clear()
  testState.of(scope)
  if (scope.parent?.kind === 'test' && !scope.parent.ended) testState.of(scope.parent).hasSubtests = true
})

/** `scope` answered the call. Returns whether a running test may have taken it for its own. */
export function noteIfUnowned(scope: Scope | undefined, member: Use): boolean {
  if (running.tests.size === 0 || scope?.kind === 'block' || (scope && scope === running.soleTest)) return false
  if (scope?.kind === 'test' && !testState.peek(scope)?.hasSubtests) return false
  const origin = currentScope()
  const calls = log.get(member.site.at) ?? []
  const isSame = ({ member: { value, holder }, ...call }: UnownedCall) =>
    value === member.value && holder === member.holder && call.origin === origin && call.scope === scope
  const known = calls.find(isSame)
  if (!known)
    log.set(member.site.at, [...calls.slice(1 - MAX_PER_SITE), { member, origin, scope, times: [ruleNumbers.next] }])
  else if (known.times.at(-1) !== ruleNumbers.next) known.times.push(ruleNumbers.next)
  return true
}

function judge(test: Scope, start: number, { member, origin, scope, times }: UnownedCall): void {
  const cameBetween = (from: number, to = Infinity) =>
    (times.findLast((time) => time <= to) ?? -1) > Math.max(from, start)
  // A suite's own work concerns only its tests. What an ended scope left running may serve any.
  if (!cameBetween(start) || test === scope || (scope && scope === origin && !isWithin(test, scope))) return
  const isAbout = ({ target, key }: Watch) => isSameMember(target, key, member)
  const dropped = droppedRules.peek(test)
  const rules = [...rulesFor(test, member), ...[...(dropped?.keys() ?? [])].filter(isAbout)].filter((rule) =>
    cameBetween(rule.number as number, dropped?.get(rule)),
  )
  const about = rules[0] ?? testState.of(test).refuted.find(isAbout)
  // Packages read the time in the background all along.
  if (member.site.inSlot && rules[0]?.isHarmless) return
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
