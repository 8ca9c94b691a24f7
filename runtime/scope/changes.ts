/** Tells features that a scope has opened or ended. */
import { shared } from '../base/store.js'
import { noteChange } from './cache.js'
import type { Scope } from './scope.js'

const listeners = shared('scope listeners', () => new Map<string, (scope: Scope) => void>())

/** Of the copies of the package, the last to use a name keeps it. */
export function onScopeChange(name: string, listener: (scope: Scope) => void): void {
  listeners.set(name, listener)
}

export function noteScopeChange(scope: Scope): void {
  noteChange()
  for (const listener of listeners.values()) listener(scope)
}
