/** Tells a test that its mocks did not take effect in the other process, or that its history may lack calls from there. */
import { explain, recordedCalls } from '../match/query.js'
import { fail, nameOf, warn } from '../misses/tell.js'
import { rulesOf, type Rule } from '../rules/rule.js'
import { suspicions } from '../scope/lifecycle.js'
import { catchUp, remotes } from '../scope/links.js'
import { perScope, type Scope } from '../scope/scope.js'
import type { About, Place, Unrecorded } from '../wire/messages.js'
import { isFile, keyOfPlace } from '../wire/places.js'
import { factsOf, isAutoMarked } from './facts.js'
import { linksByScope } from './link.js'
import { findBuiltTwin, findCallThere, findUseThere } from './mix-ups.js'
import { crossesAlong, placeOfRule, staysHere } from './orders.js'
import { placeOfMember } from './targets.js'
import { findUnmarked } from './unmarked.js'

/** Why no call from another process can have been seen, if that is so. */
function whyUnreached(scope: Scope): string | undefined {
  const { hasToken, hasArrived, hasBuild } = factsOf.of(scope)
  if (!hasToken) {
    return 'its scope was given to no other process. Send scopeHeaders() with each request, or start the process with scopeEnv(). Under Playwright, use the `test` of ts-mockable/playwright.'
  }
  if (!hasArrived) {
    return (
      'its token never arrived at an agent, so any call there ran the real function. Start the server with ' +
      '`node --import ts-mockable/agent`, and check that the request was sent and awaited, with the cookie of scopeHeaders() intact. ' +
      'Playwright sends it only to the origins of `baseURL` and `scopeOrigins`.'
    )
  }
  if (hasBuild) return undefined
  return (
    'the other process has loaded no code from a test build, so nothing there is mocked. Build it with `enable: true`, ' +
    'and mark the call with mockable() or the `auto` option.'
  )
}

/** The remote rules that a scope has set. It is judged as it ends, once it has any, or has handed out its token. */
export const judgeAtEnd = perScope('remote rules', (scope) => {
  const rules: Rule[] = []
  scope.finalizers.push(() => judge(scope, rules))
  suspicions.of(scope).push((failed) =>
    rules.flatMap((rule) => {
      const text =
        rule.usedIn !== failed && factsOf.peek(failed)?.suspicions.get(keyOfPlace(placeOfRule(rule) as Place))
      return text ? `${scope.name} mocked ${nameOf(undefined, rule.key)}, but the mock was never used: ${text}` : []
    }),
  )
  return rules
}).of

/** An expectation that forbids a call should go unused. */
const isUnused = (rule: Rule) => !rule.usedIn && rule.maxTurns > 0

function judge(scope: Scope, remoteRules: Rule[]): void {
  const facts = factsOf.of(scope)
  const own = facts.hasToken ? rulesOf(scope).filter((rule) => staysHere(rule.target)) : []
  // A clock is used if any of its functions is.
  const unused = [...remoteRules, ...own.filter(crossesAlong)].filter(isUnused)
  const mocked = (rule: Rule) =>
    `${scope.name} ${rule.isLastResort ? 'faked a remote target' : `mocked ${nameOf(undefined, rule.key)}`}`
  const unreached = unused[0] && whyUnreached(scope)
  // A hook may well set mocks for a test that needs no server.
  if (unreached && !facts.hasToken)
    return warn(scope, unused[0] as Rule, `${mocked(unused[0] as Rule)}, but ${unreached}`)
  if (unreached) return fail(scope, `${mocked(unused[0] as Rule)}, but ${unreached}`)
  for (const rule of unused) {
    const place = placeOfRule(rule) as Place
    const doubts = facts.doubts.filter((doubt) => !doubt.isUnmocked && isAbout(doubt, place, rule.isLastResort))
    const reason =
      (doubts.find(({ hidesCalls }) => hidesCalls) ?? doubts[0])?.text ??
      (rule.isLastResort ? undefined : (findBuiltTwin(scope, place) ?? findUnmarked(scope, place)))
    if (reason) warn(scope, rule, `${mocked(rule)}, but the mock was never used: ${reason}`)
  }
  for (const rule of own.filter((each) => isUnused(each) && !crossesAlong(each))) {
    const reason = findUseThere(scope, rule)
    if (reason) warn(scope, rule, `${mocked(rule)} in its own process, but ${reason}`)
  }
}

/** `isWhole`: the place is a fake's target. Each of its members counts, but what a fake leaves out is meant to go unused. */
function isAbout({ place, key }: About, wanted: Place, isWhole = false): boolean {
  if (place)
    return keyOfPlace(isWhole ? (place.slice(0, wanted.length) as unknown as Place) : place) === keyOfPlace(wanted)
  return !isWhole && (key === undefined || key === wanted.at(-1))
}

function mayBeAt(scope: Scope, { place, mayBe }: Unrecorded, wanted: Place): boolean {
  if (place) return keyOfPlace(place) === keyOfPlace(wanted)
  if (mayBe === "a class's method") return wanted.includes('prototype')
  const isExport = wanted.length === 2 && isFile(wanted[0])
  return !isExport || mayBe === 'anything' || (mayBe !== 'a member' && !isAutoMarked(scope, wanted[0]))
}

export function findGap(scope: Scope, target: object, key: PropertyKey): string | undefined {
  const link = remotes.has(target) ? linksByScope.peek(scope) : undefined
  if (!link) return undefined
  catchUp(scope)
  const place = placeOfMember(target, key)
  const since = link.orders.watchedSince.get(keyOfPlace(place)) ?? Infinity
  const gap = link.reports.unrecorded
    .get(place.at(-1) as string)
    ?.find((call) => (call.why === 'limit' || call.orders < since) && mayBeAt(scope, call, place))
  if (!gap) return undefined
  const fix =
    gap.why === 'unplaced'
      ? `That site does not say whether it is this member. Call spy(target, ${JSON.stringify(String(key))}) before the request.`
      : explain(gap.why, key, scope)
  return `as at ${gap.at} in the other process. ${fix}`
}

/** Returns what voids the claim, and warns of what only puts it in doubt. */
export function findDoubt(scope: Scope, target: object, key: PropertyKey): string | undefined {
  const doubt = (reason: string | undefined) => {
    if (reason && recordedCalls({ scope, target, key }).length === 0)
      warn(scope, { target, key }, `${scope.name} found no call of ${nameOf(undefined, key)}, but ${reason}`)
    return undefined
  }
  if (!remotes.has(target))
    return doubt(factsOf.peek(scope) && staysHere(target) ? findCallThere(scope, key) : undefined)
  const place = placeOfMember(target, key)
  const unreached = whyUnreached(scope)
  if (unreached) return `the target is remote, and ${unreached.replace(/^its /, "this test's ")}`
  const doubts = factsOf.of(scope).doubts.filter((each) => isAbout(each, place))
  return doubts.find(({ hidesCalls }) => hidesCalls)?.text ?? doubt(doubts[0]?.text ?? findBuiltTwin(scope, place))
}
