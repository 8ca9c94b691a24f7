/** The installed packages that `auto` names, and those that import them. A runner leaves both alone unless it is told. */
import { readdirSync, readFileSync, realpathSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import picomatch from 'picomatch'
import { compilePattern, isNegated, mentionsPackages, type Pattern } from './selection.js'

export interface Package {
  readonly name: string
  readonly directory: string
  readonly isModule: boolean
  readonly dependencies: string[]
  /** The scripts that its package.json points to. */
  readonly entries: string[]
}

/** They run the tests, so each must stay the one copy that Node has loaded. */
const RUNS_TESTS = /^(ts-mockable|vite|vite-node|vitest|@vitest\/.*)$/

/** `all` is empty when no pattern reaches into a package. */
export function findPackages(auto: readonly Pattern[], root: string): { all: Package[]; named: Package[] } {
  const patterns = auto.filter((pattern) => mentionsPackages(pattern) && !isNegated(pattern))
  const folders = new Set(patterns.flatMap((pattern) => foldersFor(pattern, root)))
  const all: Package[] = []
  const seen = new Set<string>()
  for (const folder of folders) {
    for (const name of namesIn(folder)) {
      const found = RUNS_TESTS.test(name) ? undefined : readPackage(folder, name)
      if (!found || seen.has(found.directory)) continue
      seen.add(found.directory)
      all.push(found)
      // Its own dependencies lie inside it, or, with pnpm, beside it.
      folders.add(join(found.directory, 'node_modules'))
      const beside = /^.*[\\/]node_modules(?=[\\/])/.exec(found.directory)
      if (beside) folders.add(beside[0])
    }
  }
  const tests = patterns.map((pattern) => namedBy(pattern, root))
  return { all, named: all.filter((each) => tests.some((test) => test(each))) }
}

/** Each package that depends on one of `named`, directly or not, with the name of that one. */
export function dependentsOf(named: Package[], all: Package[]): Map<Package, string> {
  const found = new Map(named.map((each) => [each, each.name]))
  for (const [{ name }, origin] of found)
    for (const each of all) if (each.dependencies.includes(name) && !found.has(each)) found.set(each, origin)
  for (const each of named) found.delete(each)
  return found
}

function foldersFor(pattern: Pattern, root: string): string[] {
  const folders = [
    resolve(root, (typeof pattern === 'string' && /^.*?node_modules/.exec(pattern)?.[0]) || 'node_modules'),
  ]
  for (let at = root; ; at = dirname(at)) {
    folders.push(join(at, 'node_modules'))
    if (dirname(at) === at) return folders
  }
}

/** By the name in the pattern, which may be a glob, or else by what the pattern matches. */
function namedBy(pattern: Pattern, root: string): (each: Package) => boolean {
  const text = typeof pattern === 'string' ? pattern : pattern.source.replaceAll('\\', '')
  const glob = /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(text)?.[1]
  const isName = glob ? picomatch([glob, ...(glob.startsWith('@') ? [`${glob}/*`] : [])]) : undefined
  const isMatch = compilePattern(pattern, root)
  return ({ name, entries }) => isName?.(name) || entries.some(isMatch)
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).flatMap((name) =>
      name.startsWith('@') ? namesIn(join(folder, name)).map((inner) => `${name}/${inner}`) : name,
    )
  } catch {
    return []
  }
}

function readPackage(folder: string, name: string): Package | undefined {
  try {
    const directory = realpathSync.native(join(folder, name))
    const manifest = JSON.parse(readFileSync(join(directory, 'package.json'), 'utf8')) as Record<string, unknown>
    const { type, main = 'index.js', module, exports, dependencies, peerDependencies, optionalDependencies } = manifest
    return {
      name,
      directory,
      isModule: type === 'module',
      dependencies: [dependencies, peerDependencies, optionalDependencies].flatMap((list) => Object.keys(list ?? {})),
      entries: stringsIn([main, module, exports], 20).map((entry) => join(directory, entry)),
    }
  } catch {
    // What has no readable package.json is no package.
    return undefined
  }
}

/** The first few, since a package may export thousands of files. */
function stringsIn(value: unknown, limit: number): string[] {
  if (typeof value === 'string') return [value]
  return Object.values(value ?? {})
    .slice(0, limit)
    .flatMap((inner) => stringsIn(inner, limit))
}
