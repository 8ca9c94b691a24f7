/** Builds a Program for a host that has none, from only the files that name a global mock and what they import. */
import type ts from 'typescript'
import { parseSource } from '../components/component.js'
import type { Inputs } from '../project/inputs.js'
import { lenientOptions } from '../project/resolve.js'
import { isComponent } from '../project/selection.js'
import type { Tsconfig } from '../project/tsconfig.js'
import type { Compiler } from '../typescript.js'

/** Parsed files, reused while they are unchanged, so that a rebuild does not parse the standard library again. */
export type FileCache = Map<string, { stamp: string; file: ts.SourceFile | undefined }>

/** `inputs` is told all that is read or looked for. `virtual` is a root that is not on disk. */
export function buildProgram(
  compiler: Compiler,
  config: Tsconfig,
  roots: string[],
  cache: FileCache,
  inputs: Inputs,
  virtual?: { path: string; text: string },
): ts.Program {
  const options: ts.CompilerOptions = {
    ...(virtual ? lenientOptions(compiler, config.options) : config.options),
    allowJs: config.options.allowJs || config.options.checkJs || roots.some((root) => /\.[cm]?jsx?$/.test(root)),
    allowNonTsExtensions: roots.some(isComponent),
    noEmit: true,
    plugins: undefined,
  }
  const base = compiler.createCompilerHost(options)
  const read = (path: string, version: ts.ScriptTarget | ts.CreateSourceFileOptions) =>
    isComponent(path)
      ? parseSource(compiler, path, base.readFile(path) ?? '').parsed
      : base.getSourceFile(path, version)
  const host = {
    ...inputs.through(base),
    jsDocParsingMode: compiler.JSDocParsingMode.ParseForTypeInfo,
    // Reads a referenced project's source, as the editor does, so that it need not have been built.
    useSourceOfProjectReferenceRedirect: () => true,
    getSourceFile(path: string, version: ts.ScriptTarget | ts.CreateSourceFileOptions) {
      if (virtual && path === virtual.path.replaceAll('\\', '/'))
        return compiler.createSourceFile(path, virtual.text, version)
      // The `type` of a package.json is part of a parsed file.
      const stamp = `${inputs.ask('content', path)} ${typeof version === 'object' && version.impliedNodeFormat}`
      const key = `${config.path} ${path}`
      if (cache.get(key)?.stamp !== stamp) cache.set(key, { stamp, file: read(path, version) })
      return cache.get(key)?.file
    },
  }
  const rootNames = virtual ? [virtual.path, ...roots] : roots
  return compiler.createProgram({ rootNames, options, host, projectReferences: config.references })
}
