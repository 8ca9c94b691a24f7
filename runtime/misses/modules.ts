/** What the runner knows of the modules behind a test file. */
import { PREFIX } from '../protocol.js'
import { perScope, type Scope } from '../scope/scope.js'

/** A loaded module: its exports, or where the runner cannot give them, a way to know its functions. */
export type Imported = { readonly exports: unknown } | { declares(fn: object): boolean }

/** Files are absolute paths. No method loads a module. */
export interface Modules {
  /** What the paths in sites start from. */
  readonly root: string
  readonly testFile: string
  readonly setupFiles?: readonly string[]
  /** What has been loaded for this test file, less the test file and the set-up files. */
  files(): string[]
  imported(specifier: string, importer: string): Imported | undefined
  /** For a runner whose `files` include those that still wait for an import, and so have not announced themselves. */
  isAutoMarked?(file: string): boolean
  /** For a runner whose test files can share modules: the file at a site's `path` was loaded just for others. */
  isOnlyForOthers?(path: string): boolean
}

/** In the text of an auto-marked file, once it is built. */
export const AUTO_MARKED = `${PREFIX}_file`

const known = perScope('modules', (): { modules?: Modules } => ({}))

export function setModules(fileScope: Scope, modules: Modules | undefined): void {
  known.of(fileScope).modules = modules
}

export function modulesOf(scope: Scope): Modules | undefined {
  return scope.parent ? modulesOf(scope.parent) : known.peek(scope)?.modules
}
