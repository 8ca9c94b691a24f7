/** Remembers that functions were called, and keeps none of them or their holders alive: enough to answer "was this one?". */
import { isProxy } from '../base/builtin.js'
import { isOfKind, kindOf, type Use } from '../objects/identity.js'
import { isModule, isObject, lookupGetter, peek } from '../objects/members.js'
import type { Site } from '../protocol.js'

/** One of a linked list. */
interface Note {
  readonly site: Site
  readonly key: PropertyKey | undefined
  /** For a function that its holder had as its own: the holder's `kindOf`. Otherwise `INHERITED`. */
  readonly kind: unknown
  readonly next: Note | undefined
}

const INHERITED = 0

export interface CallSet {
  /** By name, since a getter may make a new function each time. The prototypes on the way to the member count too. */
  readonly byHolder: WeakMap<object, Note>
  readonly byFunction: WeakMap<object, Note>
  /** Functions that were called with no holder, or on a module. */
  readonly detached: WeakMap<object, Site>
  /** Methods whose holders are no longer told apart. */
  readonly blurred: WeakMap<object, Site>
  readonly counts: Map<Site, { calls: number }>
}

/** Holders are told apart for this many calls at each site. */
const MAX_NOTES = 100

export const createCallSet = (): CallSet => ({
  byHolder: new WeakMap(),
  byFunction: new WeakMap(),
  detached: new WeakMap(),
  blurred: new WeakMap(),
  counts: new Map(),
})

/** Returns whether later calls of the function need no note. `mayBlur` allows that at the price of the holders. */
export function addNote(calls: CallSet, { holder, key, value, inModule, site }: Use, mayBlur: boolean): boolean {
  const fn = isObject(value) ? value : undefined
  if (!holder || inModule) {
    if (fn && !calls.detached.has(fn)) calls.detached.set(fn, site)
    if (holder) link(calls.byHolder, holder, site, key, INHERITED)
    return true
  }
  if (fn && mayBlur && countCall(calls, site) > MAX_NOTES) {
    calls.blurred.set(fn, site)
    if (isProxy?.(holder) || lookupGetter.call(holder, key as PropertyKey))
      link(calls.byHolder, holder, site, key, INHERITED)
    return true
  }
  const isNew = link(calls.byHolder, holder, site, key, INHERITED)
  if (fn && (isNew || !calls.byFunction.has(fn)))
    link(calls.byFunction, fn, site, undefined, notePrototypes(calls, holder, key as PropertyKey, site))
  return false
}

function countCall({ counts }: CallSet, site: Site): number {
  let count = counts.get(site)
  if (!count) counts.set(site, (count = { calls: 0 }))
  return ++count.calls
}

/** Returns the kind for the function's note. */
function notePrototypes(calls: CallSet, holder: object, key: PropertyKey, site: Site): unknown {
  let owner: object | null = holder
  while (owner && !isProxy?.(owner)) {
    if (Object.hasOwn(owner, key)) return owner === holder ? kindOf(holder) : INHERITED
    owner = Object.getPrototypeOf(owner) as object | null
    if (owner && !link(calls.byHolder, owner, site, key, INHERITED)) break
  }
  return INHERITED
}

function find(first: Note | undefined, test: (note: Note) => boolean): Note | undefined {
  let note = first
  while (note && !test(note)) note = note.next
  return note
}

/** Returns whether the note is new. */
function link(notes: WeakMap<object, Note>, about: object, site: Site, key: Note['key'], kind: unknown): boolean {
  const next = notes.get(about)
  for (let note = next; note; note = note.next) if (note.key === key && note.kind === kind) return false
  notes.set(about, { site, key, kind, next })
  return true
}

/** Where `target[key]` was called, if it was. `isExact` leaves out calls whose holder was not kept. */
export function findNote(
  calls: CallSet,
  target: object,
  key: PropertyKey,
  isExact = false,
): { site: Site } | undefined {
  const onTarget = find(calls.byHolder.get(target), (note) => note.key === key)
  const fn = peek(target, key)
  if (onTarget || !isObject(fn)) return onTarget
  // As `isSameMember` has it: one function is one member, but not on two objects of a kind, or two that inherit it.
  const isSame = ({ kind }: Note) =>
    isModule(target) || (kind === INHERITED ? Object.hasOwn(target, key) : !isOfKind(target, kind))
  const site = calls.detached.get(fn) ?? (isExact ? undefined : calls.blurred.get(fn))
  return site ? { site } : find(calls.byFunction.get(fn), isSame)
}
