/** Remembers that functions were reached, without recording each time: enough to answer "was this one?". */
import { isSameMember, type Use } from '../objects/identity.js'
import { isObject, peek } from '../objects/members.js'

interface Entry<Note> {
  readonly samples: Note[]
  count: number
  /** One that had no holder. */
  detached: Note | undefined
  /** Set once calls have stopped being noted, whatever their holder. */
  any: Note | undefined
}

export interface CallSet<Note extends Use> {
  readonly byFunction: WeakMap<object, Entry<Note>>
  /** By holder and name, since a getter may make a new function each time. */
  readonly byHolder: WeakMap<object, Map<PropertyKey | undefined, Note>>
}

const MAX_SAMPLES = 8
/** A method's holders are told apart for this many calls. */
const MAX_NOTES = 100

export const createCallSet = <Note extends Use>(): CallSet<Note> => ({
  byFunction: new WeakMap(),
  byHolder: new WeakMap(),
})

/** Returns whether later calls of the function need no note. `mayBlur` allows that at the price of the holders. */
export function addNote<Note extends Use>(calls: CallSet<Note>, note: Note, mayBlur: boolean): boolean {
  const { holder, key, value } = note
  let entry = isObject(value) ? calls.byFunction.get(value) : undefined
  if (!entry) {
    entry = { samples: [], count: 0, detached: undefined, any: undefined }
    if (isObject(value)) calls.byFunction.set(value, entry)
  }
  if (!holder) {
    entry.detached ??= note
    return true
  }
  if (!entry.samples.some((sample) => sample.holder === holder && sample.key === key)) {
    if (entry.samples.length < MAX_SAMPLES) entry.samples.push(note)
    const byKey = calls.byHolder.get(holder)
    if (!byKey) calls.byHolder.set(holder, new Map([[key, note]]))
    else if (!byKey.has(key)) byKey.set(key, note)
  }
  if (mayBlur && ++entry.count > MAX_NOTES) entry.any ??= note
  return mayBlur && entry.any !== undefined
}

/** `isExact` leaves out calls whose holder was not kept. */
export function findNote<Note extends Use>(
  calls: CallSet<Note>,
  target: object,
  key: PropertyKey,
  isExact = false,
): Note | undefined {
  const fn = peek(target, key)
  const entry = isObject(fn) ? calls.byFunction.get(fn) : undefined
  return (
    calls.byHolder.get(target)?.get(key) ??
    [entry?.detached, ...(entry?.samples ?? [])].find((note) => note && isSameMember(target, key, note)) ??
    (isExact ? undefined : entry?.any)
  )
}
