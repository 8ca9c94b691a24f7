/** What `configure` sets. A scope has the settings of the nearest one around it that changed any. */
import { shared } from '../base/store.js'
import { noteChange } from './cache.js'
import { links } from './links.js'
import { perScope, type Scope } from './scope.js'

export interface Configured {
  maxCalls: number
  maxCopied: number
  remoteTimeout: number
  scopeOrigins: readonly string[]
  warnings: 'print' | 'fail' | 'ignore'
}

const defaults = shared('default settings', (): Configured => ({
  maxCalls: 100_000,
  maxCopied: 100_000,
  remoteTimeout: 5000,
  scopeOrigins: [],
  warnings: 'print',
}))

const changed = perScope('settings', (scope): Configured => ({ ...settingsOf(scope.parent) }))

export function settingsOf(scope: Scope | undefined): Configured {
  for (let owner = scope; owner; owner = owner.parent) {
    const settings = changed.peek(owner)
    if (settings) return settings
  }
  return defaults
}

export function changeSettings(scope: Scope | undefined, changes: Partial<Configured>): void {
  Object.assign(scope ? changed.of(scope) : defaults, changes)
  noteChange()
  if (scope) links.changed?.(scope)
}
