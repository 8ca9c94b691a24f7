/** What the runner knows of the modules behind a test file. */
import { perScope, type Scope } from '../scope/scope.js'

/** A loaded module: its exports, or where the runner cannot give them, a way to know its functions. */
export type Imported = { readonly exports: unknown } | { declares(fn: object): boolean }

/** Files are absolute paths. No method loads a module. */
export interface Modules {
  /** What the paths in sites start from. */
  readonly root: string
  /** What has been loaded for this test file, less the test file and the set-up files. */
  files(): string[]
  imported(specifier: string, importer: string): Imported | undefined
  /** Only for a runner whose test files can share modules. */
  isOnlyForOthers?(path: string): boolean
}

const known = perScope('modules', (): { modules?: Modules } => ({}))

export function setModules(fileScope: Scope, modules: Modules | undefined): void {
  known.of(fileScope).modules = modules
}

export function modulesOf(scope: Scope): Modules | undefined {
  return scope.parent ? modulesOf(scope.parent) : known.peek(scope)?.modules
}

/** False only if the file at a site's `path` is known to have been loaded just for other test files of this worker. */
export function isLoadedFor(scope: Scope, path: string): boolean {
  return !modulesOf(scope)?.isOnlyForOthers?.(path)
}
