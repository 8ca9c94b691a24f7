/** Guards a test's claim that a function was not called. */
import { misuse, type Entry } from '../base/errors.js'
import type { Watch } from '../rules/watch.js'
import { links } from '../scope/links.js'
import { testOf, type Scope } from '../scope/scope.js'
import type { Use } from '../objects/identity.js'
import { describeHandoff, findHandoff } from './handoffs.js'
import { compareWith } from './lookalikes.js'
import { noticeClaim } from './notice.js'
import { testState } from './unowned.js'
import { nameOf, warn } from './tell.js'

/** Throws if calls may have gone unseen. `calls` are all that the scope recorded. */
export function requireNoUnseenCalls(scope: Scope, about: Watch, calls: readonly Use[], entry: Entry): void {
  const { target, key } = about
  const kept = findHandoff(scope, about, ['kept', 'extended'])
  const copy = calls.map((call) => (call.key === key ? compareWith(scope, about, call) : undefined)).find(Boolean)
  const reason = kept ? describeHandoff(kept) : copy?.isCertain ? copy.text : links.findDoubt?.(scope, target, key)
  const name = nameOf(undefined, key)
  if (reason)
    throw misuse(`${entry.name}(): no such call of ${name} was seen, but that proves nothing: ${reason}`, entry)
  if (copy) warn(scope, about, `${scope.name} found no such call of ${name}, but ${copy.text}`)
  noticeClaim(scope, target, key)
  const test = testOf(scope)
  const claims = test ? testState.of(test).refuted : []
  if (!claims.some((claim) => claim.target === target && claim.key === key)) claims.push(about)
}
