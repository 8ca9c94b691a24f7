/** What the real members behind a place show of a mock that may go unused. The test tells it if that happens. */
import { mayLack } from '../api/arguments.js'
import { didYouMean } from '../base/suggest.js'
import { describeHandoff, findHandoff } from '../misses/handoffs.js'
import { describeUseAtLoad } from '../misses/unused.js'
import { has, memberNames } from '../objects/members.js'
import type { Watch } from '../rules/watch.js'
import type { Scope } from '../scope/scope.js'
import type { Place } from '../wire/messages.js'
import { keyOfPlace } from '../wire/places.js'
import type { Reporter } from './reporter.js'

type Find = (place: Place) => Watch[]

const isThere = ({ target, key }: Watch) => has(target, key)

export function doubtMembers(reporter: Reporter, scope: Scope, place: Place, members: Watch[], find: Find): void {
  const kept = members.map((member) => findHandoff(scope, member, ['kept', 'extended'])).find(Boolean)
  const text = kept ? describeHandoff(kept) : members.some(isThere) ? undefined : describeAbsence(place, find)
  if (text) reporter.once(`hidden ${keyOfPlace(place)}`, () => ({ kind: 'doubt', place, text, hidesCalls: true }))
}

/** The test could not check the names past a module's exports, nor those of a package. */
function describeAbsence(place: Place, find: Find): string | undefined {
  for (let length = 2; length <= place.length; length++) {
    const members = find(place.slice(0, length) as unknown as Place)
    if (!members[0] || members.some(isThere)) continue
    const [target, key] = [members[0].target, members[0].key as string]
    const known = memberNames(target)
    if (length === place.length && place.at(-2) !== 'prototype' && mayLack(target, key, known)) return undefined
    const isMethod = typeof target === 'function' && has((target.prototype ?? {}) as object, key)
    const holder = place.slice(1, length - 1).join('.') || 'the module'
    const hint = isMethod ? ' Its `prototype` has.' : didYouMean(key, known)
    return `in the other process, ${holder} has no ${JSON.stringify(key)}.${hint}`
  }
  return undefined
}

export function doubtGuess(reporter: Reporter, place: Place): void {
  const text =
    `no marked code there imports ${place[0]}, so only the copy that \`require\` gives was mocked. ` +
    'If the program uses another, as a bundle does, add the file that imports it to `auto`.'
  reporter.once(`guessed ${keyOfPlace(place)}`, () => ({ kind: 'doubt', place, text }))
}

export function suspectLoad(reporter: Reporter, scope: Scope, place: Place, member: Watch): void {
  const text = describeUseAtLoad(scope, member)
  if (text) reporter.once(`at load ${keyOfPlace(place)}`, () => ({ kind: 'suspicion', place, text }))
}
