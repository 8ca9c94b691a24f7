/** The text route: what every host but the compiler itself is a thin shell around. */
import type { SourceMap } from 'magic-string'
import { mayHaveGlobalMock } from './analysis/source.js'
import type { Markers } from './analysis/markers.js'
import { applyToText } from './apply/text.js'
import { Checker } from './check/checker.js'
import { isTooLarge, tooDeepToParse, tooLarge } from './limits.js'
import type { Settings } from './options.js'
import { analyse } from './plan/index.js'
import { BuildError, type Locate, type Problem } from './problems.js'
import { pathsOf } from './project/inputs.js'
import { Project } from './project/project.js'
import { parse } from './typescript.js'

export interface Output {
  readonly code: string
  readonly map: Pick<SourceMap, 'version' | 'sources' | 'sourcesContent' | 'names' | 'mappings'>
}

export interface Transformed {
  /** Absent when the file stays as it is. */
  readonly output?: Output
  /** With the markers themselves. Global mocks are checked apart: they depend on other files. */
  readonly problems: readonly Problem[]
  readonly markers?: Markers
}

export class TextRoute {
  readonly project: Project
  readonly checker: Checker
  /** Other files that the outputs so far depend on. */
  readonly planDependencies = new Set<string>()

  constructor(settings: Settings, root: string, tsconfig?: string) {
    this.project = new Project(settings, root, tsconfig)
    this.checker = new Checker(this.project)
  }

  /** As `analyse`, but from the disk cache where the output depends on no other file. */
  transform(text: string, file: string, locate?: Locate): Omit<Transformed, 'markers'> {
    const { project } = this
    if (!project.needsAnalysis(file, text)) return { problems: [] }
    const { enable } = project.settings
    if (enable && (project.hasEntries || locate)) return this.analyse(text, file, locate)
    const slot = ['transform', project.root, file, enable]
    const inputs = [text, enable && [project.defines, project.isAuto(file)]]
    const known = project.cache.read<{ code?: string; mappings: string }>(slot, inputs)
    if (known)
      return {
        output: known.code === undefined ? undefined : toOutput(known.code, known.mappings, text, file),
        problems: [],
      }
    const result = this.analyse(text, file, locate)
    if (result.problems.length === 0)
      project.cache.write(slot, inputs, { code: result.output?.code, mappings: result.output?.map.mappings })
    return result
  }

  analyse(text: string, file: string, locate?: Locate): Transformed {
    const { project } = this
    if (!project.needsAnalysis(file, text)) return { problems: [] }
    if (isTooLarge(text)) return { problems: [tooLarge(file)] }
    const compiler = project.compiler()
    try {
      const parsed = parse(compiler, file, text)
      const enabled = project.enabledContext(file, false, this.planDependencies)
      const { plan, problems, markers } = analyse(compiler, parsed, enabled && { ...enabled, locate })
      if (!plan) return { problems: problems.map((problem) => ({ ...problem, ...locate?.(problem) })), markers }
      const edited = applyToText(compiler, parsed, plan)
      const { mappings } = edited.generateMap({ hires: 'boundary' })
      return { output: toOutput(edited.toString(), mappings, text, file), problems, markers }
    } catch (error) {
      if (error instanceof RangeError && /call stack/.test(error.message)) return { problems: [tooDeepToParse(file)] }
      throw error
    }
  }

  namesGlobalMock(text: string, file: string): boolean {
    return mayHaveGlobalMock(text) && !isTooLarge(text) && this.project.isSelected(file)
  }

  /** `transform`, with the problems of the file's global mocks added. */
  transformAndCheck(text: string, file: string): Omit<Transformed, 'markers'> {
    const result = this.transform(text, file)
    return { ...result, problems: [...result.problems, ...this.checkGlobalMocks(text, file)] }
  }

  checkGlobalMocks(text: string, file: string): Problem[] {
    return this.namesGlobalMock(text, file) ? this.checker.checkFile(file) : []
  }

  /** For a host that stops at a file with problems, and so would never get to those in the files behind it. */
  withOthers(problems: readonly Problem[]): Problem[] {
    return problems.length > 0 ? [...new Set([...problems, ...this.checker.knownProblems()])] : []
  }

  transformOrThrow(text: string, file: string): Output | undefined {
    const { output, problems } = this.transformAndCheck(text, file)
    this.refuse(problems)
    return output
  }

  /** A bundler's production build may run where the mocks' files were left out. */
  entryProblems(): Problem[] {
    return this.checker.checkEntries(!this.project.settings.enable)
  }

  refuse(problems: readonly Problem[]): void {
    if (problems.length > 0) throw new BuildError(this.withOthers(problems), this.project.root)
  }

  /** The files, besides itself, whose change may change a file's result. */
  dependencies(): string[] {
    return [...this.checker.dependencies(), ...this.planDependencies]
  }

  /** For a host whose cache outlives it: also what is in packages, and each path where a new file would matter. */
  inputPaths(): { files: string[]; missing: string[] } {
    const { files, missing } = pathsOf([...this.checker.inputs(), ...this.project.resolutions.list()])
    return { files: [...files, ...this.planDependencies], missing }
  }

  /** For watch mode: files may have changed. */
  forget(): void {
    this.project.forget()
    this.checker.forget()
  }
}

function toOutput(code: string, mappings: string, source: string, file: string): Output {
  return { code, map: { version: 3, sources: [file], sourcesContent: [source], names: [], mappings } }
}
