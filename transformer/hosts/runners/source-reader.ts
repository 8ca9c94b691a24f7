/** The entry point through which the runtime learns about source files. The compiler loads only on a cache miss. */
import { existsSync } from 'node:fs'
import { createRequire, isBuiltin } from 'node:module'
import { dirname, resolve } from 'node:path'
import type { SourceReader } from '../../../runtime/protocol.js'
import { describeExports } from '../../analysis/origins.js'
import { indexSource, type Source } from '../../analysis/source.js'
import { findUses } from '../../analysis/uses.js'
import { parseSource } from '../../components/component.js'
import { isTooLarge } from '../../limits.js'
import { readOptions } from '../../options.js'
import { DiskCache } from '../../project/cache.js'
import { readText } from '../../project/disk.js'
import { isInPackage, isScript } from '../../project/selection.js'
import { Workspace } from '../../project/workspace.js'
import { loadCompiler } from '../../typescript.js'
import { resolveAlias, resolveSource } from './sources.js'

function read<T>(fact: string, text: string, file: string, root: string, find: (source: Source) => T): T {
  const cache = new DiskCache(root)
  const known = cache.read<T>([fact, file], text)
  if (known) return known
  const compiler = loadCompiler()
  const found = find(indexSource(compiler, parseSource(compiler, file, text).parsed))
  cache.write([fact, file], text, found)
  return found
}

export const readUses: SourceReader['readUses'] = (text, file, root) =>
  isTooLarge(text) ? { uses: [], mayBeMarked: [] } : read('uses', text, file, root, findUses)

export const readExports: SourceReader['readExports'] = (file, root) => {
  const text = isScript(file) && existsSync(file) ? readText(file) : undefined
  if (text === undefined || isTooLarge(text)) return { names: [], reexports: [], stars: [], isOpen: true }
  return read('exports', text, file, root, describeExports)
}

const workspaces = new Map<string, Workspace>()

function workspaceAt(root: string): Workspace {
  if (!workspaces.has(root)) workspaces.set(root, new Workspace(readOptions(), root))
  return workspaces.get(root) as Workspace
}

export const resolveModule: SourceReader['resolveModule'] = (specifier, importer, root) => {
  if (isBuiltin(specifier)) return specifier.startsWith('node:') ? specifier : `node:${specifier}`
  const workspace = workspaceAt(root)
  if (specifier.startsWith('.'))
    return isInPackage(importer) ? resolve(dirname(importer), specifier) : resolveSource(workspace, specifier, importer)
  const alias = resolveAlias(workspace, specifier, importer)
  if (alias) return alias
  const required = resolveRequired(specifier, importer)
  const found = required && isInPackage(required) ? required : (workspace.resolve(specifier, importer) ?? required)
  // A workspace's package is a link, and may be a file of the project.
  return found && (isInPackage(found) || !isScript(found) ? specifier : found)
}

function resolveRequired(specifier: string, importer: string): string | undefined {
  try {
    return createRequire(importer).resolve(specifier)
  } catch {
    return undefined
  }
}

export const sourceFiles: SourceReader['sourceFiles'] = (root) =>
  workspaceAt(root)
    .tsconfigs.all()
    .flatMap((config) => [...config.fileNames, ...config.components()])
    .map((file) => resolve(file))
