/** The entry point that test builds import. Not for use by hand. */
import { slots } from './base/slots.js'
import { finishLoading, startLoading } from './misses/load.js'
import type { FileRecord, GlobalPair, Imported, Site } from './protocol.js'
import { Handle } from './calls/auto-handle.js'
import { follow } from './calls/chain.js'
import { rootAccess } from './calls/walk.js'
import { built } from './objects/files.js'

built.isLoaded = true

/** Stands for a marker. `module` is where a named import comes from. */
export function mark<T>(target: T, site: Site, by?: unknown, globals?: readonly GlobalPair[], module?: object): T {
  return follow(rootAccess(target, site, { by, globals, module }), site.depth ?? 0) as T
}

/** Gives an auto-marked file its sites, as JSON. The file calls it once, when it first needs one. */
export function open(record: FileRecord, table: string, imports: Imported[]): object {
  file(record)
  return new Handle(record, table, imports)
}

/** For `packages: false`. */
export function withoutPackages(): void {
  slots.isOn = false
}

/** For this package's own tests. */
export { switchCache } from './scope/cache.js'

/** Around a file's top-level statements. */
export const loading: (path: string) => void = startLoading
export const loaded: (path: string) => void = finishLoading

/** What a build by version 0.1 has in place of `open`. */
export function file(record: FileRecord): void {
  built.records.push(record)
}

/** What a build by version 0.1 has for a call within an auto-marked file. */
export function local<T>(callee: T, at: string, ...names: string[]): T {
  return mark(callee, { at, name: names[0], call: true, auto: true, unrecorded: true })
}

/**
 * Announces a default export that has no name. The wrapping object gives a function expression the name "default"; a
 * declaration gets it back here in place of the one it borrowed.
 */
export function exportDefault<T>(path: string, exported: { default: T }, isBorrowed = false): T {
  // A writable `name` is the class's own static member.
  if (isBorrowed && !Object.getOwnPropertyDescriptor(exported.default, 'name')?.writable) {
    Object.defineProperty(exported.default, 'name', { value: 'default' })
  }
  const record = built.records.findLast((candidate) => candidate.path === path)
  if (record) {
    const named = record.exported
    record.exported = () => ({ ...named(), ...exported })
  }
  return exported.default
}
