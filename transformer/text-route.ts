/** The text route: what every host but the compiler itself is a thin shell around. */
import type { SourceMap } from 'magic-string'
import type ts from 'typescript'
import { RUNTIME_MODULE } from '../runtime/protocol.js'
import type { Markers } from './analysis/markers.js'
import { mayHaveGlobalMock, MENTIONS_MARKERS } from './analysis/source.js'
import { applyToText, type Embedding } from './apply/text.js'
import { Checker } from './check/checker.js'
import { parseSource } from './components/component.js'
import { analyseComponent } from './components/plan.js'
import { parseCompiled } from './components/vue-setup.js'
import { isTooLarge, tooDeepToParse, tooLarge } from './limits.js'
import type { Settings } from './options.js'
import type { EnabledContext } from './plan/enable.js'
import { analyse, type Analysis } from './plan/index.js'
import { BuildError, type Locate, type Problem } from './problems.js'
import { pathsOf } from './project/inputs.js'
import { Project } from './project/project.js'
import { isComponent } from './project/selection.js'
import type { Compiler } from './typescript.js'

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

type Planner = (
  compiler: Compiler,
  enabled: EnabledContext | undefined,
) => Analysis & { parsed: ts.SourceFile; embedding?: Embedding }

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
    const inputs = [
      text,
      enable && [
        project.defines,
        project.isAuto(file),
        project.settings.auto,
        project.settings.record,
        project.packages,
      ],
    ]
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
    if (!project.needsAnalysis(file, text) || (isComponent(file) && !MENTIONS_MARKERS.test(text)))
      return { problems: [] }
    return this.edit(text, file, locate, (compiler, enabled) => {
      const { parsed, component } = parseSource(compiler, file, text)
      return {
        parsed,
        ...(component ? analyseComponent(compiler, parsed, component, enabled) : analyse(compiler, parsed, enabled)),
      }
    })
  }

  /** The second step of a test build for a component: `code` is what its framework has made of it. */
  markCompiled(code: string, file: string, locate: Locate): Transformed {
    const { project } = this
    const isWanted = code.includes(RUNTIME_MODULE) ? project.isSelected(file) : project.needsAnalysis(file, code)
    if (!isWanted) return { problems: [] }
    return this.edit(code, file, locate, (compiler, enabled) => {
      const { parsed, mayBeRefs } = parseCompiled(compiler, file, code, enabled?.auto ?? false)
      return { parsed, ...analyse(compiler, parsed, enabled && { ...enabled, component: { mayBeRefs } }) }
    })
  }

  private edit(text: string, file: string, locate: Locate | undefined, planner: Planner): Transformed {
    const { project } = this
    if (isTooLarge(text)) return { problems: [tooLarge(file)] }
    const compiler = project.compiler()
    try {
      const enabled = project.enabledContext(file, false, this.planDependencies)
      const { parsed, embedding, plan, problems, markers } = planner(compiler, enabled && { ...enabled, locate })
      if (!plan) return { problems: problems.map((problem) => ({ ...problem, ...locate?.(problem) })), markers }
      const edited = applyToText(compiler, parsed, plan, embedding)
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
  transformAndCheck(text: string, file: string, locate?: Locate): Omit<Transformed, 'markers'> {
    const result = this.transform(text, file, locate)
    return { ...result, problems: [...result.problems, ...this.checkGlobalMocks(text, file)] }
  }

  checkGlobalMocks(text: string, file: string): Problem[] {
    return this.namesGlobalMock(text, file) ? this.checker.checkFile(file) : []
  }

  /** For a host that stops at a file with problems, and so would never get to those in the files behind it. */
  withOthers(problems: readonly Problem[]): Problem[] {
    return problems.length > 0 ? [...new Set([...problems, ...this.checker.knownProblems()])] : []
  }

  transformOrThrow(text: string, file: string, locate?: Locate): Output | undefined {
    const { output, problems } = this.transformAndCheck(text, file, locate)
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
