/** What the core knows of other processes. `remote/` sets the hooks in a test, and `agent/` those in the other process. */
import { shared } from '../base/store.js'
import type { Site } from '../protocol.js'
import { perScope, type Scope } from './scope.js'

type About = readonly [scope: Scope, target: object, key: PropertyKey]

interface Hooks {
  /** In a test: what the scope mocks, watches or has set has changed. */
  changed(scope: Scope): void
  /** Why some calls of a member may be missing from the history. */
  findGap(...about: About): string | undefined
  /** Why it proves nothing that none was seen. */
  findDoubt(...about: About): string | undefined
  /** In the other process: a site has met its target. `module` is where a named import comes from. */
  met(site: Site, target: unknown, module?: object): void
  loaded(path: string): void
}

export const links = shared('links', (): Partial<Hooks> => ({}))

/** What stands for a scope in another process: the test's process id, and 128 random bits. No message shows one. */
export const SCOPE_TOKEN = /tsm\.([1-9]\d{0,8})\.[\da-f]{32}/g

/** The targets that `remote` has made. */
export const remotes = shared('remotes', () => new WeakSet<object>())

/** What stands for a value that could not cross, and how to refuse its use. */
export const absentValues = shared('absent values', () => new WeakMap<object, () => never>())

/** Takes in what other processes have done for the scope so far. */
export const catchUps = perScope('catch-ups', () => new Set<() => void>())

export const catchUp = (scope: Scope): void => catchUps.peek(scope)?.forEach((run) => run())
