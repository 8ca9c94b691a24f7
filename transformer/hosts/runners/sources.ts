/** Finds the source file that an import means to TypeScript, for the runners that resolve by Node's rules. */
import { existsSync, realpathSync, statSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { dirname, isAbsolute, resolve } from 'node:path'
import { OptionsError } from '../../options.js'
import { isInPackage, isScript } from '../../project/selection.js'
import type { Tsconfig } from '../../project/tsconfig.js'
import type { Workspace } from '../../project/workspace.js'

/** Each pattern of `paths`, with absolute substitutions. */
interface Aliases {
  readonly paths: [pattern: string, substitutions: string[]][]
  readonly baseUrl?: string
}

const ENDINGS = ['', '.ts', '.tsx', '.mts', '.cts', '.js', '.jsx']

/** Comes before Node's rules: to TypeScript, `paths` and `baseUrl` win over a package of the same name. */
export function resolveAlias(project: Workspace, specifier: string, importer: string): string | undefined {
  if (/^\.\.?($|[\\/])|^(file|data):/.test(specifier) || isAbsolute(specifier)) return undefined
  if (isBuiltin(specifier) || isInPackage(importer)) return undefined
  for (const path of candidatesFor(specifier, aliasesOf(project, importer))) {
    // Only the runner knows which of a package's builds it should get.
    if (isInPackage(path)) return undefined
    const stem = path.replace(/\.[cm]?jsx?$/, '')
    const found = [path, ...ENDINGS.map((ending) => stem + ending)].some(existsSync) && fileAt(project, path, importer)
    if (found) return found
  }
  return undefined
}

/** For when Node's rules find nothing: `./x.js` for `x.ts`, no extension, or a directory. */
export function resolveSource(project: Workspace, specifier: string, importer: string): string | undefined {
  if (isInPackage(importer)) return undefined
  return specifier.startsWith('.')
    ? fileAt(project, resolve(dirname(importer), specifier), importer)
    : runnable(project.resolve(specifier, importer))
}

function fileAt(project: Workspace, path: string, importer: string): string | undefined {
  // The common cases need no compiler. A file that is no script, such as JSON, is named in full.
  const guess = [path.replace(/\.([cm]?)js$/, '.$1ts'), `${path}.ts`, path].find(isFile)
  return guess ? realpathSync(guess) : runnable(project.resolve(path, importer))
}

/** A declaration file stands for the script beside it. */
function runnable(found: string | undefined): string | undefined {
  const file = found?.replace(/\.d\.([cm]?)ts$/, '.$1js')
  return file && (isScript(file) || file.endsWith('.json')) && isFile(file) ? file : undefined
}

const isFile = (path: string) => existsSync(path) && statSync(path).isFile()

function aliasesOf(project: Workspace, importer: string): Aliases {
  try {
    return project.fromTsconfig('aliases', importer, readAliases)
  } catch (error) {
    // Jest would turn it into "Cannot find module". Compiling the importer reports it.
    if (error instanceof OptionsError) return { paths: [] }
    throw error
  }
}

function readAliases({ options: { paths = {}, baseUrl, pathsBasePath } }: Tsconfig): Aliases {
  const base = baseUrl ?? (pathsBasePath as string)
  return {
    paths: Object.entries(paths).map(([pattern, to]) => [pattern, to.map((path) => resolve(base, path))]),
    baseUrl,
  }
}

/** An exact pattern wins, and then the one with the longest prefix. `baseUrl` is for a name that matches none. */
function candidatesFor(specifier: string, { paths, baseUrl }: Aliases): string[] {
  const matches = paths.flatMap(([pattern, substitutions]) => {
    const [prefix = '', suffix] = pattern.split('*')
    if (suffix === undefined) return pattern === specifier ? { rank: Infinity, candidates: substitutions } : []
    const rest = specifier.slice(prefix.length)
    if (!specifier.startsWith(prefix) || !rest.endsWith(suffix)) return []
    const star = rest.slice(0, rest.length - suffix.length)
    return { rank: prefix.length, candidates: substitutions.map((path) => resolve(path.replace('*', () => star))) }
  })
  return matches.sort((a, b) => b.rank - a.rank)[0]?.candidates ?? (baseUrl ? [resolve(baseUrl, specifier)] : [])
}
