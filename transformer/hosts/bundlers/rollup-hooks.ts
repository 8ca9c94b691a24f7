/** The hooks that the Rollup and Vite plugins share. */
import { randomUUID } from 'node:crypto'
import { existsSync } from 'node:fs'
import { isAbsolute, resolve } from 'node:path'
import type { Plugin, PluginContext, TransformPluginContext } from 'rollup'
import { formatProblems, type Locate, type Problem } from '../../problems.js'
import { readText } from '../../project/disk.js'
import { isComponent } from '../../project/selection.js'
import { locateBy } from '../../source-maps.js'
import type { TextRoute } from '../../text-route.js'
import { findLeftovers, MENTIONS_GUARDED } from './rollup-leftovers.js'
import { judgeLeftovers } from './safety-net.js'

/** The file behind a module id, unless it is virtual or is being imported as an asset, or is a compiled part of a component. */
export function fileOf(id: string): string | undefined {
  const [path = '', query = ''] = id.split('?', 2)
  if (isComponent(path) && /(^|&)type=/.test(query)) return undefined
  return isAbsolute(path) && !/(^|&)(raw|url|inline|worker|sharedworker)(&|$)/.test(query) ? resolve(path) : undefined
}

/** Through the maps of the plugins before us. */
export const locateThrough = (context: Pick<TransformPluginContext, 'getCombinedSourcemap'>): Locate =>
  locateBy(() => context.getCombinedSourcemap())

/** Svelte's preprocessors run before us if its plugin is listed first. */
export const isPreprocessed = (code: string, file: string): boolean =>
  isComponent(file) && existsSync(file) && readText(file) !== code

const BYPASS =
  'It got past the ts-mockable plugin: another plugin added the import afterwards, or the file is loaded with a query ' +
  'that marks an asset. List ts-mockable after a plugin that writes markers, and import the file in the ordinary way.'

/** The key of our note on a module, which Rollup keeps in its cache. */
const META = 'ts-mockable'

/**
 * For a whole build. Problems are gathered and reported at its end, all at once.
 * `mayBeCompiled`: another plugin may compile a file as it loads, before any plugin can transform it.
 */
export function buildHooks(route: TextRoute, mayBeCompiled = false) {
  const { project } = route
  const instance = randomUUID()
  let isMentioned = false
  // By module id, and kept between builds: in watch mode an unchanged module is not transformed again.
  const findings = new Map<string, { file: string; problems: readonly Problem[]; namesGlobalMock: boolean }>()

  async function report(context: PluginContext): Promise<void> {
    const ids = new Set(context.getModuleIds())
    const current = [...findings].flatMap(([id, finding]) => (ids.has(id) ? [finding] : []))
    const found = current.flatMap(({ file, problems, namesGlobalMock }) =>
      namesGlobalMock ? [...problems, ...route.checker.checkFile(file)] : problems,
    )
    const refused = new Set(current.flatMap(({ file, problems }) => (problems.length > 0 ? [file] : [])))
    const leftovers = project.settings.enable ? [] : await findLeftovers(context, [...ids], project.root, isMentioned)
    const unexplained = leftovers.filter(({ importer }) => !refused.has(resolve(importer.replace(/\?.*/s, ''))))
    const { problems, warnings } = judgeLeftovers(project, unexplained, BYPASS)
    for (const warning of warnings) context.warn(warning)
    found.push(...problems)
    const all = [...route.entryProblems(), ...found.sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line)]
    // A production bundle does not import its mocks, so the bundler would not watch them.
    if (context.meta.watchMode)
      for (const file of route.checker.dependencies()) if (existsSync(file)) context.addWatchFile(file)
    if (all.length > 0) context.error({ message: formatProblems(all, project.root), stack: '' })
  }

  return {
    buildStart: () => route.forget(),
    /** A cache may come from a build with other options, or without us. Only our own watcher knows what has changed. */
    shouldTransformCachedModule: {
      // The first plugin to answer decides, and `false` is an answer.
      order: 'pre',
      handler({ id, code, meta }) {
        const file = fileOf(id)
        const isStale = meta[META]
          ? meta[META] !== instance || !this.meta.watchMode
          : file !== undefined && project.needsAnalysis(file, code)
        isMentioned ||= !isStale && MENTIONS_GUARDED.test(code)
        return isStale || null
      },
    },
    transform(code, id) {
      const file = fileOf(id)
      findings.delete(id)
      if (!file || !project.needsAnalysis(file, code)) {
        isMentioned ||= MENTIONS_GUARDED.test(code)
        return undefined
      }
      const { output, problems } = route.transform(
        code,
        file,
        mayBeCompiled || isPreprocessed(code, file) ? locateThrough(this) : undefined,
      )
      isMentioned ||= MENTIONS_GUARDED.test(output?.code ?? code)
      const namesGlobalMock = route.namesGlobalMock(code, file)
      if (problems.length > 0 || namesGlobalMock) findings.set(id, { file, problems, namesGlobalMock })
      if (output && this.meta.watchMode) for (const dependency of route.planDependencies) this.addWatchFile(dependency)
      return { ...output, meta: { [META]: instance } }
    },
    async buildEnd(error) {
      if (!error) await report(this)
    },
  } satisfies Omit<Plugin, 'name'>
}
