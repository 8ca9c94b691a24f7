import type { Callable } from '../base/invoke.js'
import type { AutoSite, FileRecord, Imported, Operation } from '../protocol.js'
import { isObject, type Members } from '../target/members.js'
import { isPlainRead, routeCall, routeHelper } from './auto-calls.js'
import { ASKS, SiteState } from './auto-site.js'
import { noteContents, routeArgument, routeRead, routeTag } from './auto-values.js'
import { bind, createRelay, withThis } from './relay.js'
import { isCallHelper } from './view.js'

/**
 * What the code of an auto-marked file calls. Each method takes a value and the number of a site, and hands the value
 * back at once when the site is quiet. They are kept tiny, so that the engine inlines them.
 */
export class AutoFile implements Record<Operation, unknown> {
  /** For each site, the value for which it has nothing to do. */
  private readonly quiet: unknown[]
  private readonly relayed: unknown[]
  private readonly relays: unknown[]
  private readonly rows: AutoSite[]
  private readonly states: (SiteState | undefined)[]

  constructor(
    private readonly record: FileRecord,
    table: string,
    private readonly imports: Imported[],
  ) {
    this.rows = JSON.parse(table) as AutoSite[]
    this.quiet = this.rows.map(() => ASKS)
    this.relayed = [...this.quiet]
    this.relays = [...this.quiet]
    this.states = this.rows.map(() => undefined)
  }

  /** `read(limit, 0)`, `read(Config, 1).server.port` */
  read(value: unknown, index: number): unknown {
    return this.quiet[index] === true ? value : routeRead(this.state(index), value)
  }

  /** `callee(send, 0)(to)` */
  callee(fn: unknown, index: number): unknown {
    return this.quiet[index] === fn ? fn : routeCall(this.state(index), fn)
  }

  /**
   * `imported(send, 0)(to)`, `imported(Mailer.send, 1, Mailer)(to)`. These calls are recorded at first and go quiet later.
   * The site gets one relay throughout, since the engine stops inlining at a site that has seen two functions.
   */
  imported(fn: unknown, index: number, module?: object): unknown {
    return this.relayed[index] === fn ? this.relays[index] : this.relayFor(fn, index, module)
  }

  /** `on(t = store, t.read, 0).read(key)`. The call stays a method call, which the engine knows how to make fast. */
  on(holder: unknown, fn: unknown, index: number): unknown {
    return this.quiet[index] === fn ? holder : this.holderFor(holder, fn, index)
  }

  /** `bound(t = store, t[k = name], 0, k)(key)`, for a method that cannot be read by its name. */
  bound(holder: unknown, fn: unknown, index: number, computed?: unknown): unknown {
    const state = this.state(index)
    if (holder === undefined || holder === null) return undefined
    const key =
      typeof computed === 'number'
        ? String(computed)
        : isObject(computed)
          ? undefined
          : (computed as PropertyKey | undefined)
    const routed = routeCall(state, fn, holder, key ?? state.site.name)
    if (typeof routed !== 'function') return routed
    return bind(routed, holder)
  }

  /** In `a?.b.c()`, `b` may be absent only if `a`, the link, is. */
  held(value: unknown, link: unknown, isCalled: boolean): unknown {
    return (value ?? null) !== null || (link ?? null) === null ? value : failingAs(value, isCalled)
  }

  /** `ids.map(pass(remove, 0))` */
  pass(value: unknown, index: number): unknown {
    return typeof value === 'function' ? this.passFunction(value, index) : value
  }

  /** As `pass`, for a name that the file has given to an object or an array. */
  passAll(value: unknown, index: number): unknown {
    if (isObject(value) && this.quiet[index] !== value) noteContents(this.state(index), value, this.receiverOf(index))
    return value
  }

  /** `[T = tag(Child, 0), <T />][1]` */
  tag(tag: unknown, index: number): unknown {
    return this.quiet[index] === tag ? tag : routeTag(this.state(index), tag)
  }

  private relayFor(fn: unknown, index: number, module: object | undefined): unknown {
    const state = this.state(index)
    if (typeof fn !== 'function' || state.hasGlobals) return routeCall(state, fn, module)
    this.relayed[index] = state.callee = fn
    state.forget()
    return (this.relays[index] = createRelay(state, fn as Callable, module))
  }

  private passFunction(fn: object, index: number): unknown {
    return this.quiet[index] === fn ? fn : routeArgument(this.state(index), fn, this.receiverOf(index))
  }

  private holderFor(holder: unknown, fn: unknown, index: number): unknown {
    if (holder === undefined || holder === null) return holder
    const state = this.state(index)
    if (state.remembers(fn) && !state.isGuarded) return holder
    const key = state.site.name as string
    const isPlain = isPlainRead(state, holder, key)
    if (isPlain && typeof fn === 'function' && isCallHelper(holder, key) && fn.name === key) {
      return routeHelper(state, holder, key)
    }
    const routed = routeCall(state, fn, holder)
    if (routed === fn && isPlain) return holder
    return { [key]: typeof routed === 'function' ? withThis(routed, holder) : routed }
  }

  private receiverOf(index: number): SiteState | undefined {
    const { to } = this.rows[index] as AutoSite
    return typeof to === 'number' ? this.state(to) : undefined
  }

  private state(index: number): SiteState {
    return this.states[index] ?? this.createState(index)
  }

  private createState(index: number): SiteState {
    const row = this.rows[index] as AutoSite
    const imported = row.from === undefined ? undefined : this.imports[row.from]
    return (this.states[index] = new SiteState(row, this.record, imported, this.quiet, index))
  }
}

/** Fails as the absent value would, and as late: after a computed key, or the arguments, have been evaluated. */
function failingAs(absent: unknown, isCalled: boolean): object {
  return isCalled ? () => (absent as Callable)() : new Proxy({}, { get: (_, key) => (absent as Members)[key] })
}
