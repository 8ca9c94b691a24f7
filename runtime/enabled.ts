/** The entry point that test builds import. Not for use by hand. */
import type { FileRecord, GlobalPair, Site } from './protocol.js'
import { follow } from './reach/chain.js'
import { built } from './reach/files.js'
import { markLocal } from './reach/local.js'
import { rootPlace } from './reach/walk.js'

built.isLoaded = true

/** Stands for a marker. */
export function mark<T>(target: T, site: Site, by?: unknown, globals?: readonly GlobalPair[]): T {
  return follow(rootPlace(target, site, by, globals), site.depth ?? 0) as T
}

/** Stands for the callee of a call between two functions of one auto-marked file. */
export function local<T>(callee: T, at: string, ...names: string[]): T {
  return markLocal(callee, at, names) as T
}

/** Announces an auto-marked file to `expose`. */
export function file(record: FileRecord): void {
  built.records.push(record)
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
