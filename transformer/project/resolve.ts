import { realpathSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { dirname, resolve } from 'node:path'
import type ts from 'typescript'
import type { Compiler } from '../typescript.js'
import type { Inputs } from './inputs.js'
import type { Tsconfig } from './tsconfig.js'

const lenient = new WeakMap<Tsconfig, { options: ts.CompilerOptions; cache: ts.ModuleResolutionCache }>()

/** The project's options, with the most forgiving rules for finding a module. */
export function lenientOptions(compiler: Compiler, options: ts.CompilerOptions): ts.CompilerOptions {
  return {
    ...options,
    module: compiler.ModuleKind.Preserve,
    moduleResolution: compiler.ModuleResolutionKind.Bundler,
    allowImportingTsExtensions: true,
  }
}

/** What an import means: a real path, or `node:fs` for a built-in. `inputs` must last as long as `config`. */
export function resolveImport(
  compiler: Compiler,
  config: Tsconfig,
  specifier: string,
  from: string,
  inputs: Inputs,
): string | undefined {
  if (isBuiltin(specifier)) return specifier.startsWith('node:') ? specifier : `node:${specifier}`
  if (!lenient.has(config)) {
    const options = { ...lenientOptions(compiler, config.options), allowJs: true, resolveJsonModule: true }
    lenient.set(config, {
      options,
      cache: compiler.createModuleResolutionCache(dirname(from), (name) => name, options),
    })
  }
  const { options, cache } = lenient.get(config) as { options: ts.CompilerOptions; cache: ts.ModuleResolutionCache }
  const found = compiler.resolveModuleName(specifier, from, options, inputs.through(compiler.sys), cache).resolvedModule
  return found && realpathSync(resolve(found.resolvedFileName))
}
