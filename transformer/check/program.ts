/** Builds a Program for a host that has none, from only the files that name a global mock and what they import. */
import type ts from 'typescript'
import { stampOf } from '../project/disk.js'
import { lenientOptions } from '../project/resolve.js'
import type { Tsconfig } from '../project/tsconfig.js'
import type { Compiler } from '../typescript.js'

/** Parsed files, reused while they are unchanged, so that a rebuild does not parse the standard library again. */
export type FileCache = Map<string, { stamp: string; file: ts.SourceFile | undefined }>

export interface Built {
  readonly program: ts.Program
  /** Every file that was read. */
  readonly stamps: Map<string, string>
}

/** `virtual` is a root that is not on disk. */
export function buildProgram(
  compiler: Compiler,
  config: Tsconfig,
  roots: string[],
  cache: FileCache,
  virtual?: { path: string; text: string },
): Built {
  const options: ts.CompilerOptions = {
    ...(virtual ? lenientOptions(compiler, config.options) : config.options),
    allowJs: config.options.allowJs || config.options.checkJs || roots.some((root) => /\.[cm]?jsx?$/.test(root)),
    noEmit: true,
    plugins: undefined,
  }
  const stamps = new Map(config.stamps)
  const base = compiler.createCompilerHost(options)
  const host = {
    ...base,
    jsDocParsingMode: compiler.JSDocParsingMode.ParseForTypeInfo,
    // Reads a referenced project's source, as the editor does, so that it need not have been built.
    useSourceOfProjectReferenceRedirect: () => true,
    getSourceFile(path: string, version: ts.ScriptTarget | ts.CreateSourceFileOptions) {
      if (virtual && path === virtual.path.replaceAll('\\', '/'))
        return compiler.createSourceFile(path, virtual.text, version)
      const stamp = stampOf(path)
      const key = `${config.path} ${path}`
      stamps.set(path, stamp)
      if (cache.get(key)?.stamp !== stamp) cache.set(key, { stamp, file: base.getSourceFile(path, version) })
      return cache.get(key)?.file
    },
  }
  const rootNames = virtual ? [virtual.path, ...roots] : roots
  return { program: compiler.createProgram({ rootNames, options, host, projectReferences: config.references }), stamps }
}
