/** The `globalMocks` option: what its entries resolve to, and which of them an import reaches. */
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
    Object.entries(project.settings.globalMocks).map(([original, mock]) => ({
      original: side(original),
      mock: side(mock),
    })),
  )
}

export function unresolvedEntries(project: Workspace, mayLackMocks: boolean): Problem[] {
  return resolveEntries(project).flatMap(({ original, mock }) => {
    const missing = !original.id ? original : !mock.id && !mayLackMocks ? mock : undefined
    if (!missing) return []
    const message =
      `The globalMocks entry ${JSON.stringify(original.written)}: ${JSON.stringify(mock.written)} names ${JSON.stringify(missing.written)}, ` +
      "which resolves to nothing. Write it as an import in the project's root would: a relative path, a `paths` alias, a package or a built-in."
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
  const reached = new Set(id ? [id] : [])
  for (const file of reached) {
    if (file.startsWith('node:') || isInPackage(file)) continue
    seen.add(file)
    for (const next of project.remember(`reexports ${file}`, () => reexportsOf(project, file))) reached.add(next)
  }
  const specifierOf = ({ id: target = '', written }: EntryModule) => {
    if (target.startsWith('node:') || isInPackage(target)) return written
    const path = displayPath(dirname(importer), target).replace(/\.d\.([cm]?)ts$/, '.$1js')
    return `${path.startsWith('../') ? '' : './'}${compiled ? path.replace(/\.([cm]?)tsx?$/, '.$1js') : path}`
  }
  return resolveEntries(project)
    .filter(({ original, mock }) => original.id && mock.id && reached.has(original.id) && mock.id !== importer)
    .map(({ original, mock }) => ({
      original: original.id === id ? specifier : specifierOf(original),
      mock: specifierOf(mock),
    }))
}

function reexportsOf(project: Workspace, file: string): string[] {
  if (file.endsWith('.json')) return []
  const compiler = project.compiler()
  const { reexported } = findExports(indexSource(compiler, parse(compiler, file, readText(file))))
  return reexported.flatMap((specifier) => project.resolve(specifier, file) ?? [])
}
