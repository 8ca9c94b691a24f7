/** Real calls that a test in another process may have meant to mock. It is told if its mock then goes unused. */
import { asTool } from '../base/slots.js'
import { compareWith } from '../misses/lookalikes.js'
import { nameOf } from '../misses/tell.js'
import type { Use } from '../objects/identity.js'
import { isObject } from '../objects/members.js'
import { everWatched } from '../rules/watch.js'
import { currentScope } from '../scope/current.js'
import type { Scope } from '../scope/scope.js'
import type { Place } from '../wire/messages.js'
import { keyOfPlace } from '../wire/places.js'
import type { Mirror } from './mirror.js'
import { live, mirrorOf } from './mirrors.js'
import { placeOfCall, placeOfExport } from './naming.js'

export function onRealCall(scope: Scope | undefined, use: Use): void {
  if (live.size === 0) return
  const owner = mirrorOf(scope)
  if (owner) noteInScope(owner, use)
  if (owner && !owner.isWhole) return
  // Any of the project's exports may yet be claimed not to have been called.
  const exported = use.site.auto ? placeOfExport(use.value) : placeOfMarked(use)
  for (const mirror of live.values()) mirror.keepBound()
  const isWatched = everWatched.keys.has(use.key) || everWatched.values.has(use.value as object)
  for (const mirror of isWatched || exported ? live.values() : []) {
    if (mirror === owner) continue
    const mocked = isWatched ? mirror.rules.placeOf(use, true) : undefined
    // Packages call a global in the background all along.
    const place = mocked ?? exported ?? (use.site.inSlot ? undefined : mirror.rules.placeOf(use))
    if (place) noteOutside(mirror, use, place, mocked === undefined)
  }
}

const marked = new WeakMap<object, Place | undefined>()

/** A marker's function stands for its place, as long as it is not a method that many objects share. */
function placeOfMarked(use: Use): Place | undefined {
  const { value, holder, inModule } = use
  if (!isObject(value) || (holder && !inModule)) return undefined
  if (!marked.has(value))
    marked.set(
      value,
      asTool(() => placeOfCall(use)),
    )
  return marked.get(value)
}

/** This spares every later request the making of a subject. A mock's places are its mirror's own. */
const told = new WeakMap<Mirror, WeakSet<object>>()

function noteOutside(mirror: Mirror, use: Use, place: Place, isUnmocked: boolean): void {
  const known = told.get(mirror) ?? new WeakSet()
  const subject = isUnmocked && isObject(use.value) ? use.value : place
  if (known.has(subject)) return
  told.set(mirror, known.add(subject))
  mirror.reporter.once(`stray ${isUnmocked} ${keyOfPlace(place)}`, () => {
    const origin = currentScope()
    const text =
      `the real one ran at ${use.site.at}, in work that ${origin ? `${origin.name} started` : 'had no token'}: a request without ` +
      "this test's cookie, a queue or a scheduler, perhaps. If that was this test's doing, the work must start from its request."
    return { kind: 'doubt', place, text, isUnmocked }
  })
}

function noteInScope({ rules, reporter, localKeys, scope }: Mirror, use: Use): void {
  const { key, site } = use
  if (typeof key !== 'string') return
  if (localKeys.has(key)) reporter.once(`local ${key}`, () => ({ kind: 'local', key, at: site.at }))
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
