/** The entry point that test builds import. Not for use by hand. */
import { findAgent } from './base/agent.js'
import { slots } from './base/slots.js'
import { generated } from './calls/generated.js'
import { built } from './objects/files.js'
import type { FileRecord } from './protocol.js'

built.isLoaded = true

// This copy may lie in a bundle, where `packages` would take its frames for the program's, or in another realm.
const served = (findAgent()?.join(globalThis) ?? generated) as typeof generated

export const { mark, open, loading, loaded, exportDefault } = served

/** For `packages: false`. */
export function withoutPackages(): void {
  slots.isOn = false
}

/** For this package's own tests. */
export { switchCache } from './scope/cache.js'

/** What a build by version 0.1 has in place of `open`. */
export function file(record: FileRecord): void {
  built.records.push(record)
}

/** What a build by version 0.1 has for a call within an auto-marked file. */
export function local<T>(callee: T, at: string, ...names: string[]): T {
  return mark(callee, { at, name: names[0], call: true, auto: true, unrecorded: true })
}
