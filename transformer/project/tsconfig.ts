/** Finds and reads the tsconfig that governs a file. */
import { dirname, join, resolve } from 'node:path'
import type ts from 'typescript'
import { OptionsError } from '../options.js'
import type { Compiler } from '../typescript.js'
import { findUp, stampOf } from './disk.js'

export interface Tsconfig {
  /** Absent when the project has none. */
  readonly path: string | undefined
  readonly options: ts.CompilerOptions
  readonly fileNames: readonly string[]
  readonly references: readonly ts.ProjectReference[] | undefined
  /** The config files that were read, each with its stamp. */
  readonly stamps: Map<string, string>
}

/** "No inputs were found", and complaints about options, which a newer compiler than ours may well know. */
const HARMLESS = new Set([18002, 18003, 5023, 5024, 5025, 6046])

export function readTsconfig(compiler: Compiler, path: string): Tsconfig {
  const stamps = new Map<string, string>()
  const fail = (diagnostic: ts.Diagnostic) => {
    throw new OptionsError(
      `cannot use ${path}: ${compiler.flattenDiagnosticMessageText(diagnostic.messageText, ' ')} Mend that file first.`,
    )
  }
  const readFile = (file: string) => {
    stamps.set(file, stampOf(file))
    return compiler.sys.readFile(file)
  }
  const parsed = compiler.getParsedCommandLineOfConfigFile(path, undefined, {
    ...compiler.sys,
    readFile,
    onUnRecoverableConfigFileDiagnostic: fail,
  })
  const { options, fileNames, projectReferences } = parsed as ts.ParsedCommandLine
  const error = compiler
    .getConfigFileParsingDiagnostics(parsed as ts.ParsedCommandLine)
    .find(({ code }) => !HARMLESS.has(code))
  if (error) fail(error)
  return { path, options, fileNames: fileNames.map((name) => resolve(name)), references: projectReferences, stamps }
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
        configs.find(({ fileNames }) => fileNames.includes(file)) ??
        configs.find(({ fileNames }) => fileNames.length > 0) ??
        top
      )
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
  const { options, fileNames } = compiler.parseJsonConfigFileContent(json, compiler.sys, root)
  return {
    path: undefined,
    options,
    fileNames: fileNames.map((name) => resolve(name)),
    references: undefined,
    stamps: new Map(),
  }
}

/** The options in a tsconfig's `plugins` entry, for hosts that have no config file of their own. */
export function pluginOptions({ options }: Tsconfig): Record<string, unknown> {
  const plugins = (options.plugins ?? []) as unknown as Record<string, unknown>[]
  return withoutPatchKeys(plugins.find(({ transform }) => transform === 'ts-mockable/transformer') ?? {})
}

const PATCH_KEYS = ['transform', 'name', 'type', 'import', 'isEsm', 'tsConfig', 'resolvePathAliases']

/** A `plugins` entry also holds keys that are meant for ts-patch. */
export function withoutPatchKeys(entry: object): Record<string, unknown> {
  return Object.fromEntries(Object.entries(entry).filter(([key]) => !PATCH_KEYS.includes(key)))
}
