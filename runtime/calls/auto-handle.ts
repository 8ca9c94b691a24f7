/** What the code of an auto-marked file calls. Each operation takes a value and the number of a site. */
import { withThis } from '../base/invoke.js'
import type { AutoSite, FileRecord, Imported, Operation } from '../protocol.js'
import { routeCall } from './auto-calls.js'
import { boundMethod, held, holderFor } from './auto-methods.js'
import { SiteState } from './auto-site.js'
import { noteContents, routeArgument, routeRead, routeTag } from './auto-values.js'

/** A class, so that all files share its methods and the engine compiles each once. */
export class Handle implements Record<Operation, unknown> {
  private readonly rows: AutoSite[]
  private readonly states: (SiteState | undefined)[]

  constructor(
    private readonly file: FileRecord,
    table: string,
    private readonly imports: Imported[],
  ) {
    this.rows = JSON.parse(table) as AutoSite[]
    this.states = this.rows.map(() => undefined)
  }

  /** `read(limit, 0)`, `read(Config, 1).server.port` */
  read(value: unknown, index: number): unknown {
    return routeRead(this.site(index), value)
  }

  /** `callee(send, 0)(to)` */
  callee(fn: unknown, index: number): unknown {
    return routeCall(this.site(index), fn, undefined, undefined)
  }

  /** `imported(Mailer.send, 1, Mailer)(to)` */
  imported(fn: unknown, index: number, module?: object): unknown {
    const routed = routeCall(this.site(index), fn, module, undefined)
    return routed === fn && module && typeof fn === 'function' ? withThis(fn, module) : routed
  }

  /** `on(t = store, t.read, 0).read(key)`. The call stays a method call, so stack traces read as they would. */
  on(holder: unknown, fn: unknown, index: number): unknown {
    return holderFor(this.site(index), holder, fn)
  }

  /** `bound(t = store, t[k = name], 0, k)(key)`, for a method that cannot be read by its name. */
  bound(holder: unknown, fn: unknown, index: number, computed?: unknown): unknown {
    return boundMethod(this.site(index), holder, fn, computed)
  }

  held(value: unknown, link: unknown, isCalled: boolean): unknown {
    return held(value, link, isCalled)
  }

  /** What gets the arguments of `fn.call(…)`, `fn.apply(…)` or `fn.bind(…)`, if `holder` is such a function. */
  subject(method: unknown, holder: unknown): unknown {
    return typeof holder === 'function' ? holder : method
  }

  /** `on(t = ids, c = t.map, 0).map(pass(remove, 1, c))` */
  pass(value: unknown, index: number, callee?: unknown): unknown {
    return typeof value === 'function' ? routeArgument(this.site(index), value, callee) : value
  }

  /** As `pass`, for a name that the file has given to an object or an array. */
  passAll(value: unknown, index: number, callee?: unknown): unknown {
    noteContents(this.site(index), value, callee)
    return value
  }

  /** `[T = tag(Child, 0), <T />][1]` */
  tag(tag: unknown, index: number): unknown {
    return routeTag(this.site(index), tag)
  }

  private site(index: number): SiteState {
    return this.states[index] ?? this.createSite(index)
  }

  private createSite(index: number): SiteState {
    const row = this.rows[index] as AutoSite
    const imported = row.from === undefined ? undefined : this.imports[row.from]
    const receiver = typeof row.to === 'number' ? this.site(row.to) : undefined
    return (this.states[index] = new SiteState(row, this.file, imported, receiver))
  }
}
