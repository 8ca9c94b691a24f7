import type ts from 'typescript'
import { mayHaveGlobalMock } from '../../analysis/source.js'
import { readOptions, type Options, type Settings } from '../../options.js'
import { BuildError, formatProblems, type Problem } from '../../problems.js'
import { compilerOf } from '../../typescript.js'
import { ROLLUP_DEFINES } from '../bundlers/defines.js'
import { guardNextBuild, guardTestBuild } from './incremental.js'
import { ProgramRoute } from './program-route.js'
import { Report } from './rollup-report.js'
import type { HostProgram, HostTransformer } from '../types.js'

/**
 * The transformers for @rollup/plugin-typescript.
 *
 * @example
 * typescript({ transformers: mockableTransformers({ enable: false }) })
 */
export function mockableTransformers(options?: Options): {
  before: { type: 'program'; factory(program: HostProgram, getProgram?: () => HostProgram): HostTransformer }[]
} {
  const settings = readOptions(options)
  const report = new Report()
  // Kept across programs: in watch mode the plugin emits, and so shows us, only the files that changed.
  const files = new Map<string, ts.SourceFile>()
  const factory = (program: HostProgram) =>
    createTransformer(program as ts.Program, settings, report, files) as HostTransformer
  return { before: [{ type: 'program', factory }] }
}

function createTransformer(
  program: ts.Program,
  settings: Settings,
  report: Report,
  files: Map<string, ts.SourceFile>,
): ts.TransformerFactory<ts.SourceFile> {
  const compiler = compilerOf(program)
  const route = new ProgramRoute(compiler, program, settings)
  route.project.defines = ROLLUP_DEFINES
  const { root } = route.project
  const stale = settings.enable ? guardTestBuild(compiler, program.getCompilerOptions()) : []
  if (stale.length > 0) throw new BuildError(stale, root)
  let problems: Problem[] = []
  const publish = (found: Problem[]) => {
    problems = found
    report.update(found.length > 0 ? formatProblems(found, root) : '')
  }
  files.clear()
  for (const file of program.getSourceFiles()) if (route.analysisOf(file)) files.set(file.fileName, file)
  publish(route.problems(!settings.enable))
  guardNextBuild(compiler, route, problems)
  let isWatching = process.env.ROLLUP_WATCH === 'true'

  return (context) => (file) => {
    const parsed = compiler.getOriginalNode(file) as ts.SourceFile
    // Unless `recreateTransformersOnRebuild` is on, even the plugin's `getProgram` goes on giving the first Program.
    if (program.getSourceFile(parsed.fileName) !== parsed && files.get(parsed.fileName) !== parsed) {
      isWatching = true
      files.set(parsed.fileName, parsed)
      publish(route.problemsOnDisk(files.values(), !settings.enable))
    }
    const transformed = route.transform(context, file)
    const isMarked = route.analysisOf(parsed) !== undefined
    const { hasEntries } = route.project
    const mayBreakLater = isWatching && isMarked && (hasEntries || mayHaveGlobalMock(parsed.text))
    const isToBlame = problems.some((problem) => problem.file === parsed.fileName || hasEntries)
    return mayBreakLater || isToBlame ? report.importInto(compiler, transformed) : transformed
  }
}
