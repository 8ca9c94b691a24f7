/** What esbuild's metafile shows to have got past the plugin. */
import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import type { Metafile } from 'esbuild'
import { problemIn, type Problem } from '../../problems.js'
import { readText } from '../../project/disk.js'
import type { Project } from '../../project/project.js'
import { GUARDED, isOurs, judgeLeftovers, type Judgement, type Leftover } from './safety-net.js'

const BYPASS =
  'Another plugin loaded it, and esbuild gives a file only to the first that does. Make ts-mockable the first of ' +
  '`plugins`: it lets the later ones load the file too. If it is the first, that plugin added the import, or moved ' +
  'the file to a namespace of its own.'

/** `offered`: the files that esbuild asked us to load. */
export function judgeBuild(project: Project, metafile: Metafile, offered: ReadonlySet<string>): Judgement {
  if (project.settings.enable) return { problems: findBypassed(project, metafile, offered), warnings: [] }
  return judgeLeftovers(project, findLeftovers(project, metafile), BYPASS)
}

/** An input is named by its path and any query, or by a namespace and whatever a plugin chose. */
function fileOf({ root }: Project, input: string): string {
  const path = input.replace(/[?#].*/s, '')
  const candidates = [input, path, path.replace(/^[^:/\\]{2,}:/, '')].map((name) => resolve(root, name))
  return candidates.find((file) => existsSync(file)) ?? input
}

function findLeftovers(project: Project, { inputs, outputs }: Metafile): Leftover[] {
  // Among an input's imports, esbuild also lists as external those that it dropped for having only types.
  const external = new Set(Object.values(outputs).flatMap(({ imports }) => imports.map(({ path }) => path)))
  const bundled = Object.entries(inputs).flatMap(([input, { imports }]) =>
    imports
      .filter((found) => !found.external || external.has(found.path))
      .map(({ path, original }) => ({ input, specifier: original ?? path })),
  )
  // Without `bundle`, only the outputs have imports.
  const unbundled = Object.values(outputs).flatMap(({ entryPoint: input, imports, inputs: parts }) =>
    input && Object.keys(parts).length === 1 ? imports.map(({ path }) => ({ input, specifier: path })) : [],
  )
  return [...bundled, ...unbundled]
    .filter(({ specifier }) => GUARDED.test(specifier))
    .map(({ input, specifier }) => ({ importer: fileOf(project, input), specifier }))
    .filter(({ importer }) => !isOurs(importer))
}

/** In a test build, the real functions would run in such a file. */
function findBypassed(project: Project, { inputs }: Metafile, offered: ReadonlySet<string>): Problem[] {
  const message = `This file was not transformed, so no mock can reach its calls. ${BYPASS}`
  return Object.entries(inputs)
    .filter(([, { format }]) => format !== undefined)
    .map(([input]) => fileOf(project, input))
    .filter((file) => !offered.has(file) && project.isSelected(file) && existsSync(file))
    .filter((file) => project.needsAnalysis(file, readText(file)))
    .map((file) => problemIn(file, 'bypassed', message))
}
