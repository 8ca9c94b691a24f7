/**
 * webpack and Rspack keep a module on disk under its rule's position, and not under the loader's options. The plugin names
 * its rule after them. With no plugin, a test build and a production build would take each other's modules.
 */
import type { LoaderContext } from 'webpack'
import type { Project } from '../../project/project.js'
import { bare } from './loader-session.js'

interface CacheOptions {
  cache?: boolean | { type?: string }
  /** Where Rspack 1 has it. */
  experiments?: object & CacheOptions
}

const isOnDisk = ({ cache, experiments }: CacheOptions): boolean =>
  (typeof cache === 'object' && cache.type !== 'memory') || (!!experiments && isOnDisk(experiments))

const RISK =
  'a test build with `auto` or `globalMocks` may take unmarked files from the disk cache of a production build, and ' +
  'no mock would reach them.'

/** `isFirst`: this file stands for the build, so that we are asked at least once, however much is cached. */
export function guardDiskCache(context: LoaderContext<object>, project: Project, text: string, isFirst: boolean): void {
  const { _compiler: compiler, resourcePath: file } = context
  // Turbopack shows no compiler, and does key on the options. A worker's stand-in does not tell of the cache.
  if (!compiler || (compiler.hooks && !isOnDisk(compiler.options))) return
  if (isFirst || project.needsAnalysis(file, text)) context.cacheable(false)
  const { enable, auto } = project.settings
  if (!isFirst || !enable || (auto.length === 0 && !project.hasEntries)) return
  const fix = 'Use the plugin, ts-mockable/webpack, in place of the loader'
  if (compiler.hooks) context.emitError(bare(`ts-mockable: ${RISK} ${fix}, or set \`cache: false\` in the test build.`))
  else context.emitWarning(bare(`ts-mockable: in a worker, ${RISK} ${fix}; it works with thread-loader.`))
}
