/** The scopes that have reached this process, and how the running code is known to belong to one. */
import { realTimers } from '../base/builtin.js'
import { asTool } from '../base/slots.js'
import { carrier, runIn, running } from '../scope/current.js'
import type { Scope } from '../scope/scope.js'
import { findFolder } from '../wire/folder.js'
import { Mirror, updating } from './mirror.js'

/** By token. */
export const live = new Map<string, Mirror>()
const byScope = new WeakMap<Scope, Mirror>()
let whole: Mirror | undefined
let sweeper: NodeJS.Timeout | undefined

const SWEEP_MS = 250

export const mirrorOf = (scope: Scope | undefined): Mirror | undefined => scope && byScope.get(scope)

export function followScopes(): void {
  const inner = carrier()
  running.carrier = {
    run: (scope, fn) => inner.run(scope, fn),
    get() {
      const scope = updating.isBusy ? undefined : (inner.get() ?? whole?.scope)
      if (scope) byScope.get(scope)?.keepUp()
      return scope
    },
  }
}

/** Nothing unless a running test owns the token. `home` is given for a token that is the whole process's. */
export function mirrorFor(token: string, home?: string): Mirror | undefined {
  const mirror = live.get(token) ?? asTool(() => open(token, home))
  mirror?.update(true)
  if (!mirror || mirror.ending) return void live.delete(token)
  live.set(token, mirror)
  byScope.set(mirror.scope, mirror)
  if (home !== undefined) whole = mirror
  sweeper ??= runIn(undefined, () => asTool(() => realTimers.setTimeout(sweep, SWEEP_MS).unref()))
  return mirror
}

function open(token: string, home: string | undefined): Mirror | undefined {
  try {
    const folder = findFolder(token, home)
    return folder && new Mirror(token, folder, home !== undefined)
  } catch {
    // The test has ended just now.
    return undefined
  }
}

function sweep(): void {
  for (const [token, mirror] of live) {
    mirror.update(true)
    if (mirror.ending) live.delete(token)
  }
  if (live.size > 0) sweeper?.refresh()
  else sweeper = undefined
}
