/** The `globalMocks` option: what its entries resolve to, and which of them an import leads to. */
import { dirname, join } from 'node:path'
import { findExports } from '../analysis/exports.js'
import { indexSource } from '../analysis/source.js'
import { displayPath, problemIn, type Problem } from '../problems.js'
import { parse } from '../typescript.js'
import { readText } from './disk.js'
import { isInPackage } from './selection.js'
import type { Workspace } from './workspace.js'

/** One side of an entry. */
export interface EntryModule {
  /** As the option has it. */
  readonly written: string
  /** A real path, or `node:fs`; absent if it resolves to nothing. */
  readonly id: string | undefined
}

export interface Entry {
  readonly original: EntryModule
  readonly mock: EntryModule
  readonly load: boolean
  readonly loose: boolean
}

/** Entries are resolved as if this file had imported them. */
export const entriesFile = (root: string): string => join(root, '__globalMocks__.ts')

export function resolveEntries(project: Workspace): Entry[] {
  const from = entriesFile(project.root)
  const side = (written: string) => ({
    written,
    id: project.resolve(written, from) ?? project.resolve(`./${written}`, from),
  })
  return project.remember('entries', () =>
    Object.entries(project.settings.globalMocks).map(([original, { by, load, loose }]) => ({
      original: side(original),
      mock: side(by),
      load,
      loose,
    })),
  )
}

const isBare = ({ written }: EntryModule) => !/^[./\\]|\.[cm]?[jt]sx?$/.test(written)

/** A module that only its host provides is known by its name alone. */
export const isFound = ({ original, load }: Entry): boolean => original.id !== undefined || (!load && isBare(original))

export function unresolvedEntries(project: Workspace, mayLackMocks: boolean): Problem[] {
  return resolveEntries(project).flatMap((entry) => {
    const { original, mock } = entry
    const missing = !isFound(entry) ? original : !mock.id && !mayLackMocks ? mock : undefined
    if (!missing) return []
    const message =
      `The globalMocks entry ${JSON.stringify(original.written)}: ${JSON.stringify(mock.written)} names ${JSON.stringify(missing.written)}, ` +
      "which resolves to nothing. Write it as an import in the project's root would: a relative path, a `paths` alias, a package or a built-in." +
      (missing === original && isBare(original)
        ? ' If only its host provides it, as with vscode, write { by: …, load: false }.'
        : '')
    return [
      problemIn(project.tsconfigs.forFile(entriesFile(project.root)).path ?? project.root, 'unresolvedEntry', message),
    ]
  })
}

/**
 * The entries whose original an import is, or re-exports. `seen` collects the files that the answer depends on.
 * `compiled`: the importer will sit beside compiled output, where `x.ts` is `x.js`.
 */
export function pairsFor(
  project: Workspace,
  importer: string,
  specifier: string,
  compiled: boolean,
  seen: Set<string>,
) {
  const id = project.resolve(specifier, importer)
  const visited = new Set(id ? [id] : [])
  if (id?.startsWith('node:')) visited.add(id.replace(/\/promises$/, ''))
  for (const file of visited) {
    if (file.startsWith('node:') || isInPackage(file)) continue
    seen.add(file)
    for (const next of project.remember(`reexports ${file}`, () => reexportsOf(project, file))) visited.add(next)
  }
  return resolveEntries(project)
    .filter(
      ({ original, mock, load }) => load && original.id && mock.id && visited.has(original.id) && mock.id !== importer,
    )
    .map(({ original, mock, loose }) => ({
      original: original.id === id ? specifier : specifierOf(original, importer, compiled),
      mock: specifierOf(mock, importer, compiled),
      loose,
    }))
}

/** What a test build imports in place of a module that must not load. The mock itself may still import it. */
export function replacementFor(project: Workspace, importer: string, specifier: string, compiled: boolean) {
  const entry = resolveEntries(project).find(
    ({ original, mock, load }) =>
      !load &&
      mock.id !== undefined &&
      mock.id !== importer &&
      ((isBare(original) && original.written === specifier) ||
        (original.id !== undefined && original.id === project.resolve(specifier, importer))),
  )
  return entry && specifierOf(entry.mock, importer, compiled)
}

/** How `importer` names one side of an entry. `compiled`: it will run as JavaScript. */
export function specifierOf({ id = '', written }: EntryModule, importer: string, compiled: boolean): string {
  if (!id || id.startsWith('node:') || isInPackage(id)) return written
  const path = displayPath(dirname(importer), id).replace(/\.d\.([cm]?)ts$/, '.$1js')
  return `${path.startsWith('../') ? '' : './'}${compiled ? path.replace(/\.([cm]?)tsx?$/, '.$1js') : path}`
}

function reexportsOf(project: Workspace, file: string): string[] {
  if (file.endsWith('.json')) return []
  const compiler = project.compiler()
  const { reexported } = findExports(indexSource(compiler, parse(compiler, file, readText(file))))
  return reexported.flatMap((specifier) => project.resolve(specifier, file) ?? [])
}
