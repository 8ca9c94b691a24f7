/** One site of an auto-marked file, and what it remembers so that code which nobody mocks runs at speed. */
import type { Callable } from '../base/invoke.js'
import type { AutoSite, FileRecord, Imported, Site } from '../protocol.js'
import { untilChange } from '../scope/changes.js'
import { running } from '../scope/current.js'
import type { Scope } from '../scope/scope.js'
import { isInWatchedStretch } from '../scope/stretch.js'
import type { Extras } from './walk.js'

/** In a file's `quiet` list: the site must ask. */
export const ASKS = {}
/** In a file's `quiet` list: the site hands back whatever it is given. */
export const ANYTHING = true

/** What a site is about to call, as the source has it. */
export interface Callee {
  readonly fn: unknown
  readonly holder: unknown
  readonly key: PropertyKey | undefined
}

/** What a site runs while one callee is only to be recorded, in one scope. */
export interface Recorder extends Callee {
  readonly call: Callable
}

export class SiteState {
  readonly site: Site
  /** The latest function that was called here. */
  callee: unknown
  /** A getter or a proxy has supplied the method here, so it cannot be read twice. */
  isGuarded = false
  recorder: Recorder | undefined
  private isQuiet = false
  private isListening = false
  private value: unknown = ASKS
  private carried: Scope | undefined

  constructor(
    readonly row: AutoSite,
    readonly file: FileRecord,
    private readonly imported: Imported | undefined,
    private readonly quiet: unknown[],
    private readonly index: number,
  ) {
    const { label, name, depth, call, module, unrecorded, global, nested } = row
    this.site = {
      at: `${file.path}:${row.line}`,
      label,
      name,
      depth,
      call,
      module,
      auto: true,
      unrecorded,
      global,
      nested,
    }
  }

  get hasGlobals(): boolean {
    return this.imported?.globals !== undefined
  }

  extras(): Extras {
    const { imported, row, file } = this
    return { globals: imported?.globals?.(), module: imported?.module?.(), file: row.own ? file : undefined }
  }

  /**
   * The running scope wants nothing of this value here. The site skips its question altogether if no other scope could
   * be asking; otherwise it checks whose call it is, until that has become hot.
   */
  remember(value: unknown, concernsOthers: boolean): void {
    this.listen()
    this.value = value
    this.carried = running.carrier?.get()
    this.setQuiet(running.owners <= 1 && !concernsOthers && !this.row.waits)
  }

  remembers(value: unknown): boolean {
    if (this.value !== value || this.carried !== running.carrier?.get()) return false
    if (!this.isQuiet && !this.row.waits && isInWatchedStretch()) this.setQuiet(true)
    return true
  }

  isQuietFor(value: unknown): boolean {
    return this.isQuiet && this.value === value
  }

  keep(recorder: Recorder): void {
    this.listen()
    this.recorder = recorder
  }

  private listen(): void {
    if (!this.isListening) untilChange(this)
    this.isListening = true
  }

  private setQuiet(isQuiet: boolean): void {
    this.isQuiet = isQuiet
    this.quiet[this.index] = isQuiet ? this.value : ASKS
  }

  forget(): void {
    this.value = this.quiet[this.index] = ASKS
    this.carried = this.recorder = undefined
    this.isQuiet = this.isListening = false
  }
}
