import type { LoaderContext } from 'webpack'
import { formatProblems, type Problem } from '../../problems.js'
import { readText } from '../../project/disk.js'
import { chainMaps } from '../../source-maps.js'
import type { Output } from '../../text-route.js'
import { guardDiskCache } from './loader-cache.js'
import { bare, inSession, type LoaderOptions, type Session } from './loader-session.js'
import { judgeText } from './webpack-leftovers.js'

type Context = LoaderContext<LoaderOptions>

/**
 * The loader for Turbopack, and for any host of webpack's loaders. It takes the same options as the plugins, and must
 * run before the loader that compiles TypeScript.
 *
 * @example
 * // next.config.mjs
 * export default { turbopack: { rules: { '*.{ts,tsx}': { loaders: ['ts-mockable/loader'] } } } }
 */
export default function loader(this: object, text: string, map?: string | object): void {
  const context = this as Context
  const output = inSession(context, (session) => load(context, session, text))
  const nextMap = output ? (map ? chainMaps(output.map, map) : output.map) : map
  context.callback(null, output?.code ?? text, nextMap as string)
}

function load(
  context: Context,
  { route, emitted, isAlone, isFirst = false }: Session,
  text: string,
): Output | undefined {
  const file = context.resourcePath
  // Without stopping, so that the host goes on to the files that this one imports.
  const report = (problems: readonly Problem[]) => {
    if (problems.length > 0) context.emitError(bare(formatProblems(problems, route.project.root)))
  }
  if (isAlone) {
    guardDiskCache(context, route.project, text, isFirst)
    const { problems, warnings } = judgeText(route.project, text, file)
    report(problems)
    for (const warning of warnings) context.emitWarning(bare(warning))
  }
  const checksEntries = isFirst && route.project.hasEntries
  if (checksEntries) report(route.entryProblems())
  const inTree = emitted?.get(file)
  const source = inTree ? readText(file) : text
  if (!checksEntries && !route.project.needsAnalysis(file, source)) return undefined
  const { output, problems } = inTree
    ? { output: undefined, problems: [...inTree, ...route.checkGlobalMocks(source, file)] }
    : route.transformAndCheck(text, file)
  report(problems)
  const isChecked = checksEntries || (route.project.settings.check && route.namesGlobalMock(source, file))
  // webpack takes a package for unchanged while its version is. Our own cache looks closer, so it must be asked.
  if (isChecked) context.cacheable(false)
  if (isChecked || (route.project.settings.enable && route.project.hasEntries)) {
    const { files, missing } = route.inputPaths()
    for (const path of files) context.addDependency(path)
    for (const path of missing) context.addMissingDependency(path)
  }
  return output
}
