/** Finds and reads the tsconfig that governs a file. */
import { dirname, join, resolve, sep } from 'node:path'
import type ts from 'typescript'
import { OptionsError } from '../options.js'
import type { Compiler } from '../typescript.js'
import { findUp } from './disk.js'
import { Inputs, type Input } from './inputs.js'
import { COMPONENT_EXTENSIONS, isComponent } from './selection.js'

export interface Tsconfig {
  /** Absent when the project has none. */
  readonly path: string | undefined
  readonly options: ts.CompilerOptions
  readonly fileNames: readonly string[]
  /** The Vue and Svelte files where it looks for scripts, also if its patterns name only those. */
  readonly components: () => readonly string[]
  readonly references: readonly ts.ProjectReference[] | undefined
  /** What was read to find the options. */
  readonly inputs: readonly Input[]
  /** The directories in which a new file may join `fileNames`. */
  readonly listings: readonly Input[]
}

/** "No inputs were found", and complaints about options, which a newer compiler than ours may well know. */
const HARMLESS = new Set([18002, 18003, 5023, 5024, 5025, 6046])

/** Finding its files takes most of the time. */
export function readTsconfig(compiler: Compiler, path: string, findsFiles = true): Tsconfig {
  const inputs = new Inputs()
  const fail = (diagnostic: ts.Diagnostic) => {
    throw new OptionsError(
      `cannot use ${path}: ${compiler.flattenDiagnosticMessageText(diagnostic.messageText, ' ')} Mend that file first.`,
    )
  }
  const parsed = compiler.getParsedCommandLineOfConfigFile(path, undefined, {
    ...inputs.through(compiler.sys),
    ...(!findsFiles && { readDirectory: () => [] }),
    onUnRecoverableConfigFileDiagnostic: fail,
  })
  const error = compiler
    .getConfigFileParsingDiagnostics(parsed as ts.ParsedCommandLine)
    .find(({ code }) => !HARMLESS.has(code))
  if (error) fail(error)
  return toTsconfig(compiler, dirname(path), path, parsed as ts.ParsedCommandLine, inputs.list())
}

function toTsconfig(
  compiler: Compiler,
  home: string,
  path: string | undefined,
  parsed: ts.ParsedCommandLine,
  inputs: Input[],
): Tsconfig {
  const fileNames = parsed.fileNames.map((name) => resolve(name))
  const tops = Object.keys(parsed.wildcardDirectories ?? {}).map((name) => resolve(name))
  const directories = new Set([...tops, ...fileNames.map((name) => dirname(name))])
  const { options, projectReferences: references } = parsed
  const listings = new Inputs()
  for (const directory of directories) {
    listings.ask((options.allowJs ?? options.checkJs) ? 'scripts' : 'declarations', directory)
    if (tops.some((top) => directory.startsWith(top + sep))) directories.add(dirname(directory))
  }
  let found: string[] | undefined
  const components = () => (found ??= findComponents(compiler, parsed, home))
  return { path, options, fileNames, components, references, inputs, listings: listings.list() }
}

function findComponents({ sys }: Compiler, parsed: ts.ParsedCommandLine, home: string): string[] {
  const { exclude = [] } = parsed.raw as { exclude?: string[] }
  const excluded = ['**/node_modules', ...exclude.map((pattern) => resolve(home, pattern))]
  const found = Object.entries(parsed.wildcardDirectories ?? {}).flatMap(([directory, isRecursive]) =>
    sys.readDirectory(directory, COMPONENT_EXTENSIONS, excluded, [isRecursive ? '**/*' : '*']),
  )
  return [...new Set(found.map((name) => resolve(name)))]
}

/** `fixed` is a tsconfig that the user named; otherwise each file gets the nearest. */
export function tsconfigFinder(load: () => Compiler, root: string, fixed?: string) {
  const known = new Map<string, Tsconfig>()
  const nearest = new Map<string, string | undefined>()
  const read = (path: string): Tsconfig => {
    if (!known.has(path)) known.set(path, readTsconfig(load(), path))
    return known.get(path) as Tsconfig
  }
  /** A config with its references, and theirs. */
  const family = (config: Tsconfig, seen = new Set<Tsconfig>()): Tsconfig[] => {
    if (seen.has(config)) return []
    seen.add(config)
    const paths = config.references?.map((reference) => load().resolveProjectReferencePath(reference)) ?? []
    return [config, ...paths.filter((path) => load().sys.fileExists(path)).flatMap((path) => family(read(path), seen))]
  }
  const forDirectory = (directory: string): Tsconfig => {
    if (!fixed && !nearest.has(directory)) nearest.set(directory, findUp(directory, 'tsconfig.json'))
    const home = nearest.get(directory)
    const path = fixed ?? (home && join(home, 'tsconfig.json'))
    if (path) return read(path)
    if (!known.has('')) known.set('', defaults(load(), root))
    return known.get('') as Tsconfig
  }
  return {
    all: () => family(forDirectory(root)),
    forFile(file: string): Tsconfig {
      const top = forDirectory(dirname(file))
      if (!top.references) return top
      const configs = family(top)
      return (
        configs.find(({ fileNames, components }) => (isComponent(file) ? components() : fileNames).includes(file)) ??
        configs.find(({ fileNames }) => fileNames.some((name) => dirname(name) === dirname(file))) ??
        configs.find(({ fileNames }) => fileNames.length > 0) ??
        top
      )
    },
    /** What decides the options of the files in a directory: where no tsconfig was, and each that may govern them. */
    inputsFor(directory: string): Input[] {
      const top = forDirectory(directory)
      const inputs = new Inputs().add(family(top).flatMap((config) => config.inputs))
      const home = top.path && dirname(top.path)
      for (let at = directory; !fixed && at !== home && at !== dirname(at); at = dirname(at))
        inputs.ask('kind', join(at, 'tsconfig.json'))
      return inputs.list()
    },
    /** Files may have come or gone. */
    forget(): void {
      known.clear()
      nearest.clear()
    },
  }
}

function defaults(compiler: Compiler, root: string): Tsconfig {
  const compilerOptions = {
    target: 'esnext',
    module: 'preserve',
    jsx: 'react-jsx',
    strict: true,
    allowJs: true,
    types: ['node'],
  }
  const json = { compilerOptions, exclude: ['**/node_modules', 'dist', 'build', 'coverage'] }
  return toTsconfig(compiler, root, undefined, compiler.parseJsonConfigFileContent(json, compiler.sys, root), [])
}

/** The options in a tsconfig's `plugins` entry, for hosts that have no config file of their own. */
export function pluginOptions({ options }: Tsconfig): Record<string, unknown> {
  const plugins = (options.plugins ?? []) as unknown as Record<string, unknown>[]
  return withoutPatchKeys(plugins.find(({ transform }) => transform === 'ts-mockable/transformer') ?? {})
}

const PATCH_KEYS = ['transform', 'name', 'type', 'import', 'isEsm', 'tsConfig', 'resolvePathAliases']

/** A `plugins` entry also holds keys that are for ts-patch. */
export function withoutPatchKeys(entry: object): Record<string, unknown> {
  return Object.fromEntries(Object.entries(entry).filter(([key]) => !PATCH_KEYS.includes(key)))
}
