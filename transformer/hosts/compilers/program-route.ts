/** The AST route over a whole Program: what ts-patch and @rollup/plugin-typescript are thin shells around. */
import { dirname, resolve } from 'node:path'
import type ts from 'typescript'
import { findMarkers } from '../../analysis/markers.js'
import { indexSource, mayHaveGlobalMock } from '../../analysis/source.js'
import { AstRoute } from '../../ast-route.js'
import { Checker } from '../../check/checker.js'
import { checkDefinitions } from '../../check/global-mocks.js'
import type { Settings } from '../../options.js'
import { problemIn, type Problem } from '../../problems.js'
import { warnOfIdlePatterns } from '../../project/idle-patterns.js'
import { packagesOption } from '../../project/packages-option.js'
import { Project } from '../../project/project.js'
import { isInPackage, isScript } from '../../project/selection.js'
import type { Compiler } from '../../typescript.js'

export class ProgramRoute extends AstRoute {
  protected override readonly isCompiled = true
  private readonly checker = new Checker(this.project)

  constructor(
    ts: Compiler,
    override readonly program: ts.Program,
    settings: Settings,
  ) {
    const { configFilePath } = program.getCompilerOptions()
    const tsconfig =
      typeof configFilePath === 'string' && ts.sys.fileExists(configFilePath) ? resolve(configFilePath) : undefined
    const root = tsconfig ? dirname(tsconfig) : program.getCurrentDirectory()
    super(ts, new Project(settings, root, tsconfig, () => ts), program)
    // Binds the files, which gives their nodes the parents that the analysis follows.
    program.getTypeChecker()
    warnOfIdlePatterns(this.project)
    this.project.packages = packagesOption(settings, root)
  }

  /** Everything wrong in the whole Program, found with its own checker. */
  problems(mayLackMocks: boolean): Problem[] {
    const { ts, program, project } = this
    const checking = { ts, checker: program.getTypeChecker(), strictArity: project.settings.strictArity }
    const inFiles = program.getSourceFiles().flatMap((file) => {
      const { problems = [], markers } = this.analysisOf(file) ?? {}
      return markers && project.settings.check
        ? [...problems, ...checkDefinitions(checking, markers.definitions).problems]
        : problems
    })
    return [...this.checker.checkEntries(mayLackMocks), ...this.uncompiledMocks(), ...inFiles]
  }

  emittedFiles(): ts.SourceFile[] {
    const { program } = this
    return program
      .getSourceFiles()
      .filter((file) => isScript(file.fileName) && !program.isSourceFileFromExternalLibrary(file))
  }

  /** The files that name a global mock to be checked. One file stands for the `globalMocks` option. */
  filesToCheck(): ts.SourceFile[] {
    const { settings, hasEntries } = this.project
    const namesOne = (file: ts.SourceFile) => this.analysisOf(file)?.markers?.definitions.some(({ by }) => by)
    if (!settings.check) return []
    const [stand] = hasEntries ? this.emittedFiles().slice(-1) : []
    return this.emittedFiles().filter((file) => file === stand || namesOne(file))
  }

  /** As `problems`, from the files on disk, for when the host's Program is out of date. */
  problemsOnDisk(files: Iterable<ts.SourceFile>, mayLackMocks: boolean): Problem[] {
    this.project.forget()
    this.checker.forget()
    const inFiles = [...files].flatMap((file) => {
      const path = resolve(file.fileName)
      if (!this.ts.sys.fileExists(path) || !this.project.needsAnalysis(path, file.text)) return []
      const { problems } = findMarkers(indexSource(this.ts, file))
      return mayHaveGlobalMock(file.text) ? [...problems, ...this.checker.checkFile(path)] : problems
    })
    return [...this.checker.checkEntries(mayLackMocks), ...inFiles]
  }

  /** The files whose change may change the verdict on a global mock. */
  checkedFiles(): string[] {
    const own = this.program
      .getSourceFiles()
      .flatMap(({ fileName }) => (isInPackage(fileName) ? [] : resolve(fileName)))
    return [...own, ...this.checker.dependencies()]
  }

  /** A test build imports each configured mock, so the compiler must emit it. */
  private uncompiledMocks(): Problem[] {
    if (!this.project.settings.enable) return []
    return this.project.entries().flatMap(({ mock: { id, written } }) => {
      if (!id || !/(?<!\.d)\.[cm]?tsx?$/.test(id) || isInPackage(id) || this.program.getSourceFile(id)) return []
      return [
        problemIn(
          id,
          'unresolvedEntry',
          `The global mock ${JSON.stringify(written)} is not among the files being compiled. Add it to the tsconfig's "include".`,
        ),
      ]
    })
  }
}
