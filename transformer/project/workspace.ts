/** A root and its settings: its tsconfigs, how its imports resolve, and what has been worked out so far. */
import { realpathSync } from 'node:fs'
import { dirname } from 'node:path'
import type { Settings } from '../options.js'
import { loadCompiler, type Compiler } from '../typescript.js'
import { DiskCache } from './cache.js'
import { hashOf } from './disk.js'
import { areUnchanged, Inputs, type Input } from './inputs.js'
import { resolveImport } from './resolve.js'
import { isComponent, isScript } from './selection.js'
import { tsconfigFinder, type Tsconfig } from './tsconfig.js'

export class Workspace {
  readonly root: string
  readonly tsconfigs: ReturnType<typeof tsconfigFinder>
  readonly cache: DiskCache
  /** The host can transform Vue and Svelte components. It says so before it asks for a file. */
  readsComponents = false
  private readonly memory = new Map<string, unknown>()

  constructor(
    readonly settings: Settings,
    root: string,
    readonly tsconfig?: string,
    readonly compiler: () => Compiler = loadCompiler,
  ) {
    // Hosts hand over real paths.
    this.root = realpathSync(root)
    this.cache = new DiskCache(this.root)
    this.tsconfigs = tsconfigFinder(compiler, this.root, tsconfig)
  }

  /** Whether the host can transform this kind of file. */
  isSource(file: string): boolean {
    return isScript(file) || (this.readsComponents && isComponent(file))
  }

  resolve(specifier: string, from: string): string | undefined {
    const { resolutions, tsconfigs } = this
    const directory = dirname(from)
    this.remember(`resolves in ${directory}`, () => resolutions.add(tsconfigs.inputsFor(directory)))
    return resolveImport(this.compiler(), tsconfigs.forFile(from), specifier, from, resolutions)
  }

  /** All that `resolve` has read so far. */
  get resolutions(): Inputs {
    return this.remember('resolutions', () => new Inputs())
  }

  /** One fact of the tsconfig that governs a file's directory. Once known, it costs no load of the compiler. */
  fromTsconfig<T>(fact: string, file: string, read: (config: Tsconfig, inputs: Input[]) => T): T {
    const slot = ['tsconfig', fact, this.tsconfig, dirname(file)]
    return this.remember(slot.join(), () => {
      const known = this.cache.read<{ inputs: Input[]; value: T }>(slot)
      if (known && areUnchanged(known.inputs)) return known.value
      const inputs = this.tsconfigs.inputsFor(dirname(file))
      const value = read(this.tsconfigs.forFile(file), inputs)
      this.cache.write(slot, undefined, { inputs, value })
      return value
    })
  }

  /** Changes when a file's tsconfig, or one that it extends, does. */
  configKey(file: string): string {
    return this.fromTsconfig('key', file, (_, inputs) => hashOf(inputs))
  }

  remember<T>(key: string, compute: () => T): T {
    if (!this.memory.has(key)) this.memory.set(key, compute())
    return this.memory.get(key) as T
  }

  /** For watch mode: files may have changed. */
  forget(): void {
    this.memory.clear()
    this.tsconfigs.forget()
  }
}
