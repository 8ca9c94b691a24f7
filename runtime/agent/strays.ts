/** Real calls that a test in another process may have meant to mock. It is told if its mock then goes unused. */
import { asTool } from '../base/slots.js'
import { compareWith } from '../misses/lookalikes.js'
import { nameOf } from '../misses/tell.js'
import type { Use } from '../objects/identity.js'
import { everWatched } from '../rules/watch.js'
import { currentScope } from '../scope/current.js'
import type { Scope } from '../scope/scope.js'
import type { Place } from '../wire/messages.js'
import { keyOfPlace } from '../wire/places.js'
import { placeOfCall } from './copies.js'
import type { Mirror } from './mirror.js'
import { live, mirrorOf } from './mirrors.js'

export function onRealCall(scope: Scope | undefined, use: Use): void {
  if (live.size === 0) return
  const owner = mirrorOf(scope)
  if (owner) noteInScope(owner, use)
  if (owner && !owner.isWhole) return
  for (const mirror of live.values()) mirror.keepBound()
  if (!everWatched.keys.has(use.key) && !everWatched.values.has(use.value as object)) return
  for (const mirror of live.values()) if (mirror !== owner) noteOutside(mirror, use)
}

/** Each mirror has places of its own. This spares every later request the making of a subject. */
const told = new WeakSet<Place>()

function noteOutside({ rules, reporter }: Mirror, use: Use): void {
  const place = rules.placeOf(use, true)
  if (!place || told.has(place)) return
  told.add(place)
  reporter.once(`stray ${keyOfPlace(place)}`, () => {
    const origin = currentScope()
    const text =
      `the real one ran at ${use.site.at}, in work that ${origin ? `${origin.name} started` : 'had no token'}: a request without ` +
      "this test's cookie, a queue or a scheduler, perhaps. If that was this test's doing, the work must start from its request."
    return { kind: 'doubt', place, text }
  })
}

function noteInScope({ rules, reporter, localKeys, scope }: Mirror, use: Use): void {
  const { key, site } = use
  if (typeof key !== 'string') return
  if (localKeys.has(key) && (!site.auto || use.inModule))
    reporter.once(`local ${key}`, () => ({ kind: 'local', key, at: site.at }))
  const bindings = rules.named(key)
  if (bindings.length === 0 || rules.placeOf(use, true)) return
  for (const { place, members } of bindings) {
    const lookalike = members.map((member) => compareWith(scope, member, use)).find(Boolean)
    const isUnknown = !site.auto && members.length === 0 && !asTool(() => placeOfCall(use))
    const unknown =
      `the real ${nameOf(site.label, key)} ran at ${site.at}, whose marker does not say which module its target is from. ` +
      'Mark the import itself, by a path or an alias that tsconfig.json knows, or add the mocked file to `auto`.'
    const text = lookalike?.text ?? (isUnknown ? unknown : undefined)
    if (text) reporter.once(`like ${keyOfPlace(place)}`, () => ({ kind: 'doubt', place, text }))
  }
}
