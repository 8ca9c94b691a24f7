import type { AutoSite, FileRecord, Imported, Site } from '../protocol.js'
import { Memory } from '../scope/cache.js'
import type { Extras } from './walk.js'

/** One site of an auto-marked file. */
export class SiteState {
  readonly site: Site
  readonly memory = new Memory()
  readonly hasGlobals: boolean
  /** For an argument: see `memoryFor`. */
  memoryByCallee: WeakMap<object, Memory> | undefined = undefined
  private subject: SiteState | undefined = undefined

  constructor(
    readonly row: AutoSite,
    private readonly file: FileRecord,
    private readonly imported?: Imported,
    /** For an argument: the site of the call or tag that takes it. */
    readonly receiver?: SiteState,
  ) {
    const { label, name, depth, call, module, unrecorded, global, nested, origin } = row
    const at = `${file.path}:${row.line}`
    this.site = { at, label, name, depth, call, module, auto: true, unrecorded, global, nested, origin }
    this.hasGlobals = imported?.globals !== undefined
  }

  /** For `fn.call(…)` and the like: the same site, as a call of `fn`. */
  ofSubject(): SiteState {
    const { line, subject, unrecorded, nested } = this.row
    return (this.subject ??= new SiteState({ line, name: subject, call: true, unrecorded, nested }, this.file))
  }

  extras(): Extras {
    const { imported, row, file } = this
    return { globals: imported?.globals?.(), module: imported?.module?.(), file: row.own ? file : undefined }
  }
}
