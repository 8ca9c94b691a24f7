import type { AutoSite, FileRecord, Imported } from '../protocol.js'
import { ASKS, SiteState } from './auto-site.js'

/** The sites of an auto-marked file. Each gets its state when it is first reached. */
export class AutoFile {
  readonly rows: readonly AutoSite[]
  /** For each site, the value for which it has nothing to do. */
  readonly quiet: unknown[]
  private readonly states: (SiteState | undefined)[]

  constructor(
    private readonly record: FileRecord,
    table: string,
    private readonly imports: Imported[],
  ) {
    this.rows = JSON.parse(table) as AutoSite[]
    this.quiet = this.rows.map(() => ASKS)
    this.states = this.rows.map(() => undefined)
  }

  state(index: number): SiteState {
    return this.states[index] ?? this.createState(index)
  }

  /** The call or tag that a site is an argument of. */
  receiverOf(index: number): SiteState | undefined {
    const { to } = this.rows[index] as AutoSite
    return typeof to === 'number' ? this.state(to) : undefined
  }

  private createState(index: number): SiteState {
    const row = this.rows[index] as AutoSite
    const imported = row.from === undefined ? undefined : this.imports[row.from]
    return (this.states[index] = new SiteState(row, this.record, imported, this.quiet, index))
  }
}
