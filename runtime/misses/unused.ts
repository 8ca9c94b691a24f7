/** At the end of a scope, looks for a reason why a mock of it was never reached. With none, it was merely not needed. */
import { findNote } from '../history/call-set.js'
import type { Rule } from '../rules/rule.js'
import { perScope, type Scope } from '../scope/scope.js'
import { isCallable } from '../objects/components.js'
import { built } from '../objects/files.js'
import { peek } from '../objects/members.js'
import { areSubclassesMocked, describeHandoff, findHandoff, findKept, type Handoff } from './handoffs.js'
import { findInLoads, readsMember } from './load.js'
import { lookalikes } from './lookalikes.js'
import { nameOf, warn } from './tell.js'
import { findUnmarkedCall } from './unmarked.js'

const rulesSet = perScope('rules set', (scope) => {
  const rules: Rule[] = []
  scope.finalizers.push(() => rules.forEach((rule) => rule.usedIn ?? explain(scope, rule)))
  return rules
})

export function expectUse(scope: Scope, rule: Rule): void {
  rulesSet.of(scope).push(rule)
}

function explain(scope: Scope, rule: Rule): void {
  const reason = lookalikes.get(rule) ?? findReason(scope, rule)
  if (reason)
    warn(scope, rule, `${scope.name} mocked ${nameOf(undefined, rule.key)}, but the mock was never used: ${reason}`)
}

function findReason(scope: Scope, { target, key, isLastResort, warnsOfLoad, maxTurns }: Rule): string | undefined {
  // A strict fake covers every export, so the mere presence of a subclass says nothing.
  const matters = (handoff: Handoff) =>
    handoff.to !== 'subclass' || !(isLastResort || areSubclassesMocked(scope, handoff))
  const kept = findKept(scope, target, key, matters)
  if (kept) return describeHandoff(kept)
  if (isLastResort && !warnsOfLoad) return undefined
  const called =
    findInLoads(scope, ({ calls }) => findNote(calls, target, key, true)) ??
    findHandoff(scope, target, key, 'called', 'earlier')
  // An expectation that forbids a call is meant to go unused.
  if (called && maxTurns > 0) {
    return (
      `the real one was called at ${called.site.at} before the test began, as its module loaded. ` +
      'If the test depends on that result, move the call into a function, or answer it with a global mock.'
    )
  }
  if (isLastResort) return undefined
  const read = isCallable(peek(target, key))
    ? undefined
    : findInLoads(scope, ({ reads }) => [...reads.values()].find((each) => readsMember(each, target, key)))
  if (read) {
    return (
      `the real one was read at ${read.root.site.at} before the test began, as its module loaded. ` +
      'If the test depends on that value, read it where it is used, or answer it with a global mock.'
    )
  }
  const unmarked = findUnmarkedCall(scope, target, key, isAutoFile)
  return (
    unmarked &&
    `the code uses ${unmarked.callee} at ${unmarked.at}, where it has no marker. Write ${unmarked.fix} at ${unmarked.at}.`
  )
}

function isAutoFile(file: string): boolean {
  const path = file.replaceAll('\\', '/')
  return built.records.some((record) => path.endsWith(`/${record.path.replace(/^(\.\.\/)+/, '')}`))
}
