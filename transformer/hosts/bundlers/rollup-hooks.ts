/** The hooks that the Rollup and Vite plugins share. */
import { existsSync } from 'node:fs'
import { SourceMap, type SourceMapPayload, type SourceMapping } from 'node:module'
import { isAbsolute, resolve } from 'node:path'
import type { Plugin, PluginContext, TransformPluginContext } from 'rollup'
import { formatProblems, type Locate, type Problem } from '../../problems.js'
import type { TextRoute } from '../../text-route.js'

/** The file behind a module id, unless it is virtual or is being imported as an asset. */
export function fileOf(id: string): string | undefined {
  const [path = '', query = ''] = id.split('?', 2)
  return isAbsolute(path) && !/(^|&)(raw|url|inline|worker|sharedworker)(&|$)/.test(query) ? resolve(path) : undefined
}

/** Reads the map of the plugins before us, and only if a position is needed. */
function locateThrough(context: TransformPluginContext): Locate {
  let map: SourceMap | undefined
  return (position) => {
    map ??= new SourceMap(JSON.parse(context.getCombinedSourcemap().toString()) as SourceMapPayload)
    const { originalLine, originalColumn = 0 } = map.findEntry(
      position.line - 1,
      position.column - 1,
    ) as Partial<SourceMapping>
    return originalLine === undefined ? position : { line: originalLine + 1, column: originalColumn + 1 }
  }
}

/**
 * For a whole build. Problems are gathered and reported at its end, all at once.
 * `mayBeCompiled`: another plugin may compile a file as it loads, before any plugin can transform it.
 */
export function buildHooks(getRoute: () => TextRoute, mayBeCompiled = false) {
  // By module id, and kept between builds: in watch mode an unchanged module is not transformed again.
  const findings = new Map<string, { file: string; problems: readonly Problem[]; namesGlobalMock: boolean }>()

  function report(context: PluginContext): void {
    const route = getRoute()
    const ids = new Set(findings.size > 0 ? context.getModuleIds() : [])
    const found = [...findings].flatMap(([id, { file, problems, namesGlobalMock }]) => {
      if (!ids.has(id)) return []
      return namesGlobalMock ? [...problems, ...route.checker.checkFile(file)] : problems
    })
    const all = [...route.entryProblems(), ...found.sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line)]
    // A production bundle does not import its mocks, so the bundler would not watch them.
    if (context.meta.watchMode)
      for (const file of route.checker.dependencies()) if (existsSync(file)) context.addWatchFile(file)
    if (all.length > 0) context.error({ message: formatProblems(all, route.project.root), stack: '' })
  }

  return {
    buildStart: () => getRoute().forget(),
    transform(code, id) {
      const route = getRoute()
      const file = fileOf(id)
      if (!file) return undefined
      const { output, problems } = route.transform(code, file, mayBeCompiled ? locateThrough(this) : undefined)
      const namesGlobalMock = route.namesGlobalMock(code, file)
      if (problems.length > 0 || namesGlobalMock) findings.set(id, { file, problems, namesGlobalMock })
      else findings.delete(id)
      if (output && this.meta.watchMode) for (const dependency of route.planDependencies) this.addWatchFile(dependency)
      return output
    },
    buildEnd(error) {
      if (!error) report(this)
    },
  } satisfies Omit<Plugin, 'name'>
}
