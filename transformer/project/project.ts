/** What the analysis of one file needs to know about the rest. Everything is worked out on first use. */
import { dirname } from 'node:path'
import { rootName } from '../analysis/expressions.js'
import { importNamedBy } from '../analysis/imports.js'
import { findMarkers } from '../analysis/markers.js'
import { indexSource, mayHaveGlobalMock, MENTIONS_MARKERS } from '../analysis/source.js'
import { parseSource } from '../components/component.js'
import { replacesImports } from '../options.js'
import type { EnabledContext } from '../plan/enable.js'
import type { CarriedPackages } from '../plan/packages.js'
import { displayPath } from '../problems.js'
import { isInModulePackage, readText } from './disk.js'
import { pairsFor, replacementFor, resolveEntries, type Entry } from './entries.js'
import { areUnchanged, DECLARES_FOR_OTHERS, Inputs, type Input } from './inputs.js'
import { basesOf, createSelection, isScript } from './selection.js'
import type { Tsconfig } from './tsconfig.js'
import { Workspace } from './workspace.js'

export class Project extends Workspace {
  private readonly selection = createSelection(this.settings, this.root)
  /** What the host will replace as text. A bundler sets it before it asks for a file. */
  defines: readonly string[] = []

  /** For a host with no say in the runner's set-up: each file then carries the option. */
  packages: CarriedPackages | undefined

  get hasEntries(): boolean {
    return Object.keys(this.settings.globalMocks).length > 0
  }

  isSelected(file: string): boolean {
    return this.isSource(file) && this.selection.isSelected(file)
  }

  isExcluded(file: string): boolean {
    return this.selection.isExcluded(file)
  }

  isAuto(file: string): boolean {
    return this.selection.isAuto(file, () => this.remember('mock files', () => this.mockFiles()).has(file))
  }

  /** False for most files, and decided without parsing them. */
  needsAnalysis(file: string, text: string): boolean {
    const { enable, auto } = this.settings
    if (this.packages !== undefined || MENTIONS_MARKERS.test(text)) return this.isSelected(file)
    const mayBeAuto = enable && auto.length > 0
    const mayImport = enable && replacesImports(this.settings)
    if (!(mayBeAuto || mayImport) || !this.isSelected(file)) return false
    return (mayBeAuto && this.isAuto(file)) || (mayImport && this.importsUnloaded(file, text))
  }

  private importsUnloaded(file: string, text: string): boolean {
    const { importedFiles } = this.compiler().preProcessFile(text, true, true)
    return importedFiles.some(({ fileName }) => replacementFor(this, file, fileName, false))
  }

  /** Nothing in a production build. `dependencies` collects the other files that the plan depends on. */
  enabledContext(file: string, compiled: boolean, dependencies = new Set<string>()): EnabledContext | undefined {
    if (!this.settings.enable) return undefined
    return {
      path: displayPath(this.root, file),
      auto: this.isAuto(file),
      autoPaths: this.remember('auto paths', () => basesOf(this.settings.auto, this.root)),
      isInModulePackage: () => isInModulePackage(file),
      recordsImports: this.settings.record === 'imports',
      defines: this.defines,
      packages: this.packages,
      pairsFor: this.hasEntries ? (specifier) => pairsFor(this, file, specifier, compiled, dependencies) : undefined,
      replacementFor: replacesImports(this.settings)
        ? (specifier) => replacementFor(this, file, specifier, compiled)
        : undefined,
    }
  }

  entries(): Entry[] {
    return resolveEntries(this)
  }

  /** One read of a tsconfig's files: those that may name a global mock, and those that declare types for all the others. */
  survey(config: Tsconfig): { marked: string[]; ambient: string[]; inputs: Inputs } {
    return this.remember(`survey ${config.path}`, () => {
      const found = { marked: [] as string[], ambient: [] as string[], inputs: new Inputs().add(config.listings) }
      for (const file of config.fileNames) {
        found.inputs.ask('bystander', file)
        const text = this.compiler().sys.readFile(file) ?? ''
        if (mayHaveGlobalMock(text) && this.isSelected(file)) found.marked.push(file)
        else if ((!isScript(file) && file.endsWith('ts')) || DECLARES_FOR_OTHERS.test(text)) found.ambient.push(file)
      }
      for (const file of this.readsComponents ? config.components() : [])
        if (this.isSelected(file) && mayHaveGlobalMock(this.compiler().sys.readFile(file) ?? ''))
          found.marked.push(file)
      return found
    })
  }

  /** From the disk cache if it can be, since this is all that `auto` needs the compiler for when no file has changed. */
  private mockFiles(): Set<string> {
    const slot = ['mock files', this.root, this.tsconfig, this.readsComponents]
    const known = this.cache.read<{ inputs: Input[]; files: string[] }>(slot, this.settings)
    if (known && areUnchanged(known.inputs)) return new Set(known.files)
    const inputs = new Inputs().add(this.tsconfigs.inputsFor(this.root))
    for (const config of this.tsconfigs.all()) {
      inputs.add(config.listings)
      const components = this.readsComponents ? config.components() : []
      for (const file of [...config.fileNames, ...components]) inputs.ask('without global mocks', file)
      for (const directory of new Set(components.map(dirname))) inputs.ask('scripts', directory)
      for (const file of this.survey(config).marked) inputs.ask('content', file)
    }
    const files = this.findMockFiles()
    this.cache.write(slot, this.settings, { inputs: inputs.add(this.resolutions.list()).list(), files })
    return new Set(files)
  }

  private findMockFiles(): string[] {
    const compiler = this.compiler()
    const named = this.tsconfigs.all().flatMap((config) =>
      this.survey(config).marked.flatMap((file) => {
        const source = indexSource(compiler, parseSource(compiler, file, readText(file)).parsed)
        return findMarkers(source).definitions.flatMap(({ by }) => {
          const name = by && rootName(compiler, compiler.isNewExpression(by) ? by.expression : by)
          const specifier = name && importNamedBy(source, name)?.specifier.text
          return (specifier && this.resolve(specifier, file)) || []
        })
      }),
    )
    return [...named, ...this.entries().flatMap(({ mock }) => mock.id ?? [])]
  }
}
