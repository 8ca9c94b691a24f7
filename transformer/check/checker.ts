/** The global-mock check for hosts with no Program. A clean result is kept on disk until one of its inputs changes. */
import { dirname } from 'node:path'
import { findMarkers } from '../analysis/markers.js'
import { indexSource } from '../analysis/source.js'
import type { Problem } from '../problems.js'
import { entriesFile, unresolvedEntries } from '../project/entries.js'
import { areUnchanged, Inputs, pathsOf, type Input } from '../project/inputs.js'
import type { Project } from '../project/project.js'
import { isInPackage } from '../project/selection.js'
import { checkDefinitions, checkEntries, entriesSource, type Verdict } from './global-mocks.js'
import { buildProgram, type FileCache } from './program.js'

/** What one Program found. */
interface Round {
  readonly inputs: Input[]
  readonly verdicts: Record<string, Verdict>
}

/** Stands for the `globalMocks` entries among the checked files. */
const ENTRIES = '<globalMocks>'

/** A host with no watch hook relies on this: inputs are compared again once they are this old. */
const FRESH_MS = 500

export class Checker {
  private readonly files: FileCache = new Map()
  private readonly slot: unknown[]
  private rounds: Round[] | undefined
  private comparedAt = -Infinity

  constructor(private readonly project: Project) {
    const { strictArity, globalMocks } = project.settings
    this.slot = ['check', project.root, project.tsconfig, strictArity, globalMocks]
  }

  /** The problems with the global mocks that a file names. */
  checkFile(file: string): Problem[] {
    if (!this.project.settings.check) return []
    return (this.known(file) ?? this.add(this.checkAround(file), file)).problems
  }

  /** What was found in the files checked so far, which may be more than were asked about. */
  knownProblems(): Problem[] {
    const verdicts = Object.assign({}, ...(this.rounds ?? []).map((round) => round.verdicts)) as Round['verdicts']
    return Object.values(verdicts).flatMap(({ problems }) => problems)
  }

  checkEntries(mayLackMocks: boolean): Problem[] {
    const { check } = this.project.settings
    if (!this.project.hasEntries) return []
    const known = this.known(ENTRIES)
    if (known?.complete) return check ? known.problems : []
    const unresolved = unresolvedEntries(this.project, mayLackMocks)
    return check ? [...unresolved, ...(known ?? this.add(this.checkAllEntries(), ENTRIES)).problems] : unresolved
  }

  /** The project's own files that the verdicts so far depend on. */
  dependencies(): string[] {
    return pathsOf(this.inputs()).files.filter((file) => !isInPackage(file))
  }

  /** All that the verdicts so far depend on. */
  inputs(): Input[] {
    return (this.rounds ?? []).flatMap(({ inputs }) => inputs)
  }

  /** For watch mode: files may have changed. */
  forget(): void {
    this.comparedAt = -Infinity
    // An incomplete verdict may have lacked a file that now exists.
    this.rounds = this.rounds?.filter(({ verdicts }) => Object.values(verdicts).every(({ complete }) => complete))
  }

  private known(name: string): Verdict | undefined {
    this.rounds ??= this.project.cache.read<Round[]>(this.slot) ?? []
    if (performance.now() - this.comparedAt > FRESH_MS) {
      const now = new Inputs()
      const fresh = this.rounds.filter(({ inputs }) => areUnchanged(inputs, now))
      if (fresh.length < this.rounds.length) this.project.forget()
      this.rounds = fresh
      this.comparedAt = performance.now()
    }
    return this.rounds.findLast(({ verdicts }) => name in verdicts)?.verdicts[name]
  }

  private add(round: Round, name: string): Verdict {
    const isOutdone = ({ verdicts }: Round) => Object.keys(verdicts).every((file) => file in round.verdicts)
    this.rounds = [...(this.rounds ?? []).filter((older) => !isOutdone(older)), round]
    const clean = this.rounds.map(({ inputs, verdicts }) => ({
      inputs,
      verdicts: Object.fromEntries(
        Object.entries(verdicts).filter(([, { problems, complete }]) => complete && problems.length === 0),
      ),
    }))
    this.project.cache.write(this.slot, undefined, clean)
    return round.verdicts[name] as Verdict
  }

  /** Checks every file of the same tsconfig that names a global mock, so that one Program serves the whole build. */
  private checkAround(file: string): Round {
    const { project } = this
    const ts = project.compiler()
    const config = project.tsconfigs.forFile(file)
    const { marked, ambient, inputs: surveyed } = project.survey(config)
    const roots = marked.includes(file) ? marked : [file]
    const inputs = new Inputs().add(surveyed.list())
    for (const directory of new Set(roots.map(dirname))) inputs.add(project.tsconfigs.inputsFor(directory))
    const program = buildProgram(ts, config, [...roots, ...ambient], this.files, inputs)
    const checking = { ts, checker: program.getTypeChecker(), strictArity: project.settings.strictArity }
    const verdictOn = (root: string): Verdict => {
      const parsed = program.getSourceFile(root)
      return checkDefinitions(checking, parsed ? findMarkers(indexSource(ts, parsed)).definitions : [])
    }
    return { inputs: inputs.list(), verdicts: Object.fromEntries(roots.map((root) => [root, verdictOn(root)])) }
  }

  private checkAllEntries(): Round {
    const { project } = this
    const ts = project.compiler()
    const entries = project.entries()
    const path = entriesFile(project.root)
    const config = project.tsconfigs.forFile(path)
    const { ambient, inputs: surveyed } = project.survey(config)
    const inputs = new Inputs().add(surveyed.list()).add(project.resolutions.list())
    const program = buildProgram(ts, config, ambient, this.files, inputs, {
      path,
      text: entriesSource(entries, path),
    })
    const checking = { ts, checker: program.getTypeChecker(), strictArity: project.settings.strictArity }
    return {
      inputs: inputs.list(),
      verdicts: { [ENTRIES]: checkEntries(checking, entries, program.getSourceFile(path) as never) },
    }
  }
}
