/** How the webpack plugin and the loader find what the safety net judges. */
import { existsSync } from 'node:fs'
import type { AsyncDependenciesBlock, Compilation, Module } from 'webpack'
import { MARKER_MODULE, RUNTIME_MODULE } from '../../../runtime/protocol.js'
import { findMarkers } from '../../analysis/markers.js'
import { indexSource, MENTIONS_MARKERS } from '../../analysis/source.js'
import { isTooLarge } from '../../limits.js'
import { readText } from '../../project/disk.js'
import type { Project } from '../../project/project.js'
import type { TextRoute } from '../../text-route.js'
import { parse } from '../../typescript.js'
import { GUARDED, judgeLeftovers, type Judgement, type Leftover } from './safety-net.js'

const BYPASS =
  'It got past the ts-mockable loader: a request that starts with "!!" or "-!" skips that, and another loader may read ' +
  'the file from disk again, or add the import. Load the file in the ordinary way, or move the marked calls out of it.'

/** By request, so that an import counts whether it is bundled, aliased or external. */
export function judgeModules(route: TextRoute, { modules }: Compilation): Judgement {
  const leftovers: Leftover[] = []
  for (const module of modules) {
    for (const specifier of requestsOf(module)) {
      if (!GUARDED.test(specifier)) continue
      const importer = (module as { resource?: string }).resource ?? module.identifier()
      if (!isRefused(route, importer.replace(/\?.*/s, ''))) leftovers.push({ importer, specifier })
    }
  }
  return judgeLeftovers(route.project, leftovers, BYPASS)
}

function requestsOf({ dependencies, blocks }: Module | AsyncDependenciesBlock): string[] {
  const own = dependencies.flatMap((dependency) => (dependency as { request?: string }).request ?? [])
  return [...own, ...blocks.flatMap(requestsOf)]
}

/** The loader has said why it left such a file as it is, perhaps in another process or an earlier build. */
function isRefused(route: TextRoute, file: string): boolean {
  return route.project.isSelected(file) && existsSync(file) && route.transform(readText(file), file).problems.length > 0
}

/** With no plugin there is no module graph to ask, but only the text of each file that the loader is given. */
export function judgeText(project: Project, text: string, file: string): Judgement {
  const leftovers: Leftover[] = []
  if (!project.settings.enable && text.includes(MARKER_MODULE)) {
    if (importsRuntime(project, text)) leftovers.push({ importer: file, specifier: RUNTIME_MODULE })
    if (!project.isSelected(file) && hasMarkers(project, text, file))
      leftovers.push({ importer: file, specifier: MARKER_MODULE })
  }
  return judgeLeftovers(project, leftovers, BYPASS)
}

function importsRuntime(project: Project, text: string): boolean {
  if (!text.includes(RUNTIME_MODULE)) return false
  const { importedFiles } = project.compiler().preProcessFile(text, true, true)
  return importedFiles.some(({ fileName }) => fileName === RUNTIME_MODULE)
}

function hasMarkers(project: Project, text: string, file: string): boolean {
  if (!MENTIONS_MARKERS.test(text) || isTooLarge(text)) return false
  const compiler = project.compiler()
  const { definitions, problems } = findMarkers(indexSource(compiler, parse(compiler, file, text)))
  return definitions.length > 0 || problems.length > 0
}
