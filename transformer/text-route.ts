/** The text route: what every host but the compiler itself is a thin shell around. */
import type { SourceMap } from 'magic-string'
import type { Markers } from './analysis/markers.js'
import { applyToText } from './apply/text.js'
import { Checker } from './check/checker.js'
import type { Settings } from './options.js'
import { analyse } from './plan/index.js'
import { BuildError, problemIn, type Problem } from './problems.js'
import { mayHaveGlobalMock, Project } from './project/project.js'
import { parse } from './typescript.js'

/** In characters. Some ten times the largest files that people write by hand. */
export const MAX_FILE_SIZE = 10_000_000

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

  transform(text: string, file: string): Transformed {
    const { project } = this
    if (!project.needsAnalysis(file, text)) return { problems: [] }
    if (text.length > MAX_FILE_SIZE) return tooLarge(file, `has more than ${MAX_FILE_SIZE} characters`)
    const compiler = project.compiler()
    try {
      const parsed = parse(compiler, file, text)
      const { plan, problems, markers } = analyse(
        compiler,
        parsed,
        project.enabledContext(file, false, this.planDependencies),
      )
      if (!plan) return { problems, markers }
      const edited = applyToText(compiler, parsed, plan)
      const { version, names, mappings } = edited.generateMap({ hires: 'boundary' })
      return {
        output: { code: edited.toString(), map: { version, sources: [file], sourcesContent: [text], names, mappings } },
        problems,
        markers,
      }
    } catch (error) {
      if (error instanceof RangeError && /call stack/.test(error.message))
        return tooLarge(file, 'is nested too deeply to parse')
      throw error
    }
  }

  namesGlobalMock(text: string, file: string): boolean {
    return mayHaveGlobalMock(text) && this.project.isSelected(file)
  }

  /** For a host that reports file by file: transforms and checks, and throws what is wrong. */
  transformOrThrow(text: string, file: string): Output | undefined {
    const { output, problems } = this.transform(text, file)
    this.refuse(problems.length > 0 || !this.namesGlobalMock(text, file) ? problems : this.checker.checkFile(file))
    return output
  }

  /** A bundler's production build may run where the mocks' files were left out. */
  entryProblems(): Problem[] {
    return this.checker.checkEntries(!this.project.settings.enable)
  }

  refuse(problems: readonly Problem[]): void {
    if (problems.length > 0) throw new BuildError(problems, this.project.root)
  }

  /** The files, besides itself, whose change may change a file's result. */
  dependencies(): string[] {
    return [...this.checker.dependencies(), ...this.planDependencies]
  }

  /** For watch mode: files may have changed. */
  forget(): void {
    this.project.forget()
    this.checker.forget()
  }
}

function tooLarge(file: string, why: string): Transformed {
  return { problems: [problemIn(file, 'tooLarge', `This file ${why}. Split it, or add it to \`exclude\`.`)] }
}
