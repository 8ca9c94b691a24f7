/** The dotted names that each bundler replaces as text. It would not find one that a rewrite had taken apart. */
import type { BuildOptions } from 'esbuild'
import type { Environment } from 'vite'
import type { Compilation } from 'webpack'

const NODE_ENV = 'process.env.NODE_ENV'
const META_ENV = 'import.meta.env.*'

/** Rollup leaves this to plugins, which keep their options to themselves. */
export const ROLLUP_DEFINES = [META_ENV, 'process.env.*']

/** What the loader assumes in a worker, where it cannot ask its host. */
export const UNKNOWN_DEFINES = [META_ENV, 'process.env.*']

export function esbuildDefines({ define = {}, platform = 'browser' }: BuildOptions): string[] {
  return tidy([...Object.keys(define), ...(platform === 'browser' ? [NODE_ENV] : [])])
}

/** By now Vitest has taken out of `define` the keys that it assigns at run time. */
export function viteDefines({ config }: Pick<Environment, 'config'>): string[] {
  const { define = {}, command, consumer, keepProcessEnv, isBundled, build } = config
  const everywhere = (key: string) => [key, `global.${key}`, `globalThis.${key}`]
  // Vitest turns Vite's own replacement off by defining the name as itself.
  const isReplaced = (key: string) => define[key] !== key
  const nodeEnv = isReplaced(NODE_ENV) ? everywhere(NODE_ENV) : []
  // The dev server has a browser assign the other keys as it starts.
  if (consumer === 'client' && command === 'serve' && !isBundled) return tidy(nodeEnv)
  const keepsEnv = keepProcessEnv || (command === 'build' && build.lib)
  const own = keepsEnv ? [] : [...nodeEnv, ...everywhere('process.env'), ...everywhere('process.env.*')]
  const metaEnv = command === 'build' || isBundled ? [META_ENV] : []
  return tidy([...Object.keys(define).filter(isReplaced), ...own, ...metaEnv])
}

/** Every DefinePlugin notes its keys here, nested ones too. `mode` and EnvironmentPlugin each apply one. */
export function webpackDefines({ valueCacheVersions, compiler }: Compilation): string[] {
  if (!valueCacheVersions) return rspackDefines(compiler)
  return tidy([...valueCacheVersions.keys()].flatMap((name) => /^webpack\/DefinePlugin (\S+)$/.exec(name)?.[1] ?? []))
}

/** Rspack's DefinePlugin is native. Each one that has been applied is in this list, with its keys. */
function rspackDefines(compiler: object): string[] {
  const { __internal__builtinPlugins: applied = [] } = compiler as {
    __internal__builtinPlugins?: { name: string; options: object }[]
  }
  const keysOf = (values: object, prefix = ''): string[] =>
    Object.entries(values).flatMap(([key, value]: [string, unknown]) => [
      prefix + key,
      ...(value && typeof value === 'object' && !Array.isArray(value) ? keysOf(value, `${prefix}${key}.`) : []),
    ])
  return tidy([NODE_ENV, ...applied.flatMap(({ name, options }) => (name === 'DefinePlugin' ? keysOf(options) : []))])
}

/** In one order, since they go into cache keys. */
const tidy = (keys: string[]) => [...new Set(keys)].sort()
