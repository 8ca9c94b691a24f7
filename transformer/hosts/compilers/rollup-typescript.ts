import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import type { Plugin, PluginContext } from 'rollup'
import type ts from 'typescript'
import { mayHaveGlobalMock } from '../../analysis/source.js'
import { readOptions, type Options, type Settings } from '../../options.js'
import { BuildError, formatProblems, type Problem } from '../../problems.js'
import { packagesInBundle } from '../../project/packages-option.js'
import { compilerOf, type Compiler } from '../../typescript.js'
import { ROLLUP_DEFINES } from '../bundlers/defines.js'
import { guardNextBuild, guardTestBuild } from './incremental.js'
import { ProgramRoute } from './program-route.js'
import { Report } from './rollup-report.js'
import type { BundlerPlugin, HostProgram, HostTransformer } from '../types.js'

const NOT_GIVEN =
  'mockableTransformers() is listed as a plugin, but no compiler ran its transformers, so no marker was edited. ' +
  'Give the same object to typescript({ transformers }), or use the plugin in ts-mockable/rollup.'

/**
 * The transformers for @rollup/plugin-typescript. List the result as a plugin too, so that it can fail the build.
 *
 * @example
 * const mockable = mockableTransformers()
 * export default { input: 'src/main.ts', plugins: [typescript({ transformers: mockable }), mockable] }
 */
export function mockableTransformers(options?: Options): BundlerPlugin & {
  before: { type: 'program'; factory(program: HostProgram, getProgram?: () => HostProgram): HostTransformer }[]
} {
  const settings = readOptions(options)
  // Unless Rollup calls our hooks, only a report can fail the build.
  let report: Report | undefined = new Report()
  let build: Build | undefined
  const factory = (program: HostProgram) =>
    (build = new Build(program as ts.Program, settings, report)).transformer as HostTransformer
  const plugin: Plugin = {
    name: 'ts-mockable',
    options: () => void (report = undefined),
    watchChange: () => build?.noteChange(),
    // An error from `buildEnd` would end watch mode.
    moduleParsed({ id }) {
      build?.check(this, id)
    },
    renderStart() {
      if (!build) this.error(NOT_GIVEN)
    },
  }
  return { ...plugin, before: [{ type: 'program', factory }] }
}

/** One Program, and in watch mode the changes to it. */
class Build {
  private readonly compiler: Compiler
  private readonly route: ProgramRoute
  /** Those to analyse. In watch mode the plugin emits, and so shows us, only the files that changed. */
  private readonly files = new Map<string, ts.SourceFile>()
  private readonly emitted = new Set<string>()
  private problems: Problem[] = []
  private isWatching = process.env.ROLLUP_WATCH === 'true'
  private isStale = false
  private areInputsWatched = false

  constructor(
    private readonly program: ts.Program,
    private readonly settings: Settings,
    private readonly report: Report | undefined,
  ) {
    const compiler = (this.compiler = compilerOf(program))
    const route = (this.route = new ProgramRoute(compiler, program, settings))
    route.project.defines = ROLLUP_DEFINES
    route.project.packages = packagesInBundle(route.project)
    const stale = settings.enable ? guardTestBuild(compiler, program.getCompilerOptions()) : []
    if (stale.length > 0) throw new BuildError(stale, route.project.root)
    for (const file of program.getSourceFiles()) if (route.analysisOf(file)) this.files.set(file.fileName, file)
    for (const { fileName } of route.emittedFiles()) this.emitted.add(resolve(fileName))
    this.publish(route.problems(!settings.enable))
    guardNextBuild(compiler, route, this.problems)
  }

  readonly transformer: ts.TransformerFactory<ts.SourceFile> = (context) => (file) => {
    const { compiler, route, report } = this
    const parsed = compiler.getOriginalNode(file) as ts.SourceFile
    const { fileName } = parsed
    this.emitted.add(resolve(fileName))
    // Unless `recreateTransformersOnRebuild` is on, even the plugin's `getProgram` goes on giving the first Program.
    if (this.program.getSourceFile(fileName) !== parsed && this.files.get(fileName) !== parsed) {
      this.isWatching = this.isStale = true
      this.files.set(fileName, parsed)
      if (report) this.refresh()
    }
    const transformed = route.transform(context, file)
    if (!report) return transformed
    const { hasEntries } = route.project
    const mayBreakLater = this.isWatching && route.analysisOf(parsed) && (hasEntries || mayHaveGlobalMock(parsed.text))
    return mayBreakLater || this.problemFor(fileName) ? report.importInto(compiler, transformed) : transformed
  }

  noteChange(): void {
    this.isStale = true
    this.areInputsWatched = false
  }

  /** Only a module that the compiler made is sure to come after its latest emit. */
  check(context: PluginContext, id: string): void {
    if (!this.emitted.has(resolve(id))) return
    if (this.isStale) this.refresh()
    if (context.meta.watchMode && !this.areInputsWatched) this.watchInputs(context)
    const problem = this.problemFor(id)
    if (!problem) return
    const { file, line, column } = problem
    const message = formatProblems(this.problems, this.route.project.root)
    context.error({ message, id: file, loc: { file, line, column: column - 1 }, stack: '' })
  }

  /** A production bundle does not import its mocks, so Rollup would not watch them. */
  private watchInputs(context: PluginContext): void {
    const { route } = this
    this.areInputsWatched = true
    if (!route.project.hasEntries && ![...this.files.values()].some(({ text }) => mayHaveGlobalMock(text))) return
    for (const file of route.checkedFiles()) if (existsSync(file)) context.addWatchFile(file)
  }

  /** A file that the bundle leaves out does not fail it, but the `globalMocks` option concerns every file. */
  private problemFor(file: string): Problem | undefined {
    const own = this.problems.find((problem) => resolve(problem.file) === resolve(file))
    return own ?? (this.route.project.hasEntries ? this.problems[0] : undefined)
  }

  private refresh(): void {
    this.isStale = this.areInputsWatched = false
    this.publish(this.route.problemsOnDisk(this.files.values(), !this.settings.enable))
  }

  private publish(problems: Problem[]): void {
    this.problems = problems
    this.report?.update(problems.length > 0 ? formatProblems(problems, this.route.project.root) : '')
  }
}
