/** What generated code calls. `enabled.ts` serves these, or the agent's copy of them. */
import { finishLoading, startLoading } from '../misses/load.js'
import { built } from '../objects/files.js'
import type { FileRecord, GlobalPair, Imported, Site } from '../protocol.js'
import { links } from '../scope/links.js'
import { Handle } from './auto-handle.js'
import { follow } from './chain.js'
import { rootAccess } from './walk.js'

/** Stands for a marker. `module` is where a named import comes from. */
function mark<T>(target: T, site: Site, by?: unknown, globals?: readonly GlobalPair[], module?: object): T {
  links.met?.(site, target, module)
  return follow(rootAccess(target, site, { by, globals, module }), site.depth ?? 0) as T
}

/** Gives an auto-marked file its sites, as JSON. The file calls it once, when it first needs one. */
function open(record: FileRecord, table: string, imports: Imported[]): object {
  built.records.push(record)
  return new Handle(record, table, imports)
}

/** After a file's top-level statements, as `loading` is before them. */
function loaded(path: string): void {
  finishLoading(path)
  links.loaded?.(path)
}

/**
 * Announces a default export that has no name. The wrapping object gives a function expression the name "default"; a
 * declaration gets it back here in place of the one it borrowed.
 */
function exportDefault<T>(path: string, exported: { default: T }, isBorrowed = false): T {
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

export const generated = { mark, open, loading: startLoading, loaded, exportDefault }
