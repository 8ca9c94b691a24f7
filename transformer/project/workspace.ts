/** A root and its settings: its tsconfigs, how its imports resolve, and what has been worked out so far. */
import { realpathSync } from 'node:fs'
import type { Settings } from '../options.js'
import { loadCompiler, type Compiler } from '../typescript.js'
import { DiskCache } from './cache.js'
import { resolveImport } from './resolve.js'
import { tsconfigFinder } from './tsconfig.js'

export class Workspace {
  readonly root: string
  readonly tsconfigs: ReturnType<typeof tsconfigFinder>
  readonly cache: DiskCache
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

  resolve(specifier: string, from: string): string | undefined {
    return resolveImport(this.compiler(), this.tsconfigs.forFile(from), specifier, from)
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
