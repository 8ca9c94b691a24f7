/** The slots of a server, whose framework changes them as it runs, and may have further globals for edge code. */
import type { Callable } from '../base/invoke.js'
import { isFilling } from '../base/slots.js'
import { noteCopy } from '../objects/environment.js'
import { isObject, type Members } from '../objects/members.js'
import { fillEarly, forGood } from './fill.js'
import { earlyFilling } from './functions.js'
import { environmentFilling } from './values.js'
import { asWrapper } from './wrappers.js'

const seen = new WeakSet<object>()

/** Once for each. The usual slots of our own globals have been filled already. */
export function fillRealm(globals: object): void {
  if (seen.has(globals)) return
  seen.add(globals)
  if (globals !== globalThis) forGood(() => fillForeign(globals as Members))
  keepFetchOnTop(globals as Members)
}

function fillForeign(globals: Members): void {
  for (const key of ['fetch', 'Date']) fillEarly(globals, key)
  fillEarly(globals.Date as object, 'now')
  fillEarly(globals.Math as object, 'random')
  const foreign = globals.process as Members | undefined
  if (!isObject(foreign?.env) || isFilling(foreign.env)) return
  const filling = environmentFilling(foreign.env)
  noteCopy(filling, process.env)
  foreign.env = filling
}

function onTop(globals: object, given: unknown): unknown {
  const isWrapper = typeof given === 'function' && !isFilling(given)
  return isWrapper ? earlyFilling(globals, 'fetch', asWrapper(globals, given as Callable), 'other') : given
}

/** Edge code's `fetch` cannot be made an accessor. */
const unwatched = new Set<WeakRef<Members>>()

function keepFetchOnTop(globals: Members): void {
  let current = globals.fetch
  const set = (given: unknown) => void (current = onTop(globals, given))
  if (current && !Reflect.defineProperty(globals, 'fetch', { get: () => current, set, configurable: true }))
    unwatched.add(new WeakRef(globals))
}

/** For those, as soon as there is a chance. */
export function coverWrappers(): void {
  for (const reference of unwatched) {
    const globals = reference.deref()
    if (!globals) unwatched.delete(reference)
    else if (!isFilling(globals.fetch)) globals.fetch = onTop(globals, globals.fetch)
  }
}
