/** A test's scope, as this process has it. The core takes it for a scope like any other. */
import { performance } from 'node:perf_hooks'
import { misuse } from '../base/errors.js'
import { asTool } from '../base/slots.js'
import { histories } from '../history/history.js'
import { relays } from '../misses/tell.js'
import type { Request } from '../rules/rule.js'
import { endScope, openScope } from '../scope/lifecycle.js'
import type { Scope } from '../scope/scope.js'
import { changeSettings } from '../scope/settings.js'
import { claimTurn, isAlive, removeFolder, type Folder } from '../wire/folder.js'
import { Journal, takeLine, unknownKind } from '../wire/lines.js'
import { ORDERS_HOLD_MS, type Order, type RuleOrder } from '../wire/messages.js'
import { decodeAnswer } from './answers.js'
import { Bindings } from './bindings.js'
import { noticeKeeping } from './caches.js'
import { copies } from './copies.js'
import { addRoots } from './files.js'
import { Line } from './line.js'
import { searchAgain } from './members.js'
import { Reporter } from './reporter.js'
import type { RuleContext } from './rule.js'

/** While a mirror is being brought up to date, the running code belongs to no scope. */
export const updating = { isBusy: false }

/** The prototype's, which `packages` leaves alone. */
const now = (Object.getPrototypeOf(performance) as typeof performance).now.bind(performance)

export class Mirror implements RuleContext {
  readonly scopes: Scope[] = []
  readonly reporter: Reporter
  readonly rules = new Bindings(this)
  /** The names of the functions that the test has mocked for its own process only. */
  readonly localKeys = new Set<string>()
  /** Where its token may go on to. */
  origins: readonly string[] = []
  /** Why it has ended, if it has. */
  ending: string | undefined
  private readonly orders: Journal
  private readonly reports: Journal
  private readonly dates = new Map<number, number>()
  private testRoots: string[] = []
  private ordersRead = 0
  private timeout = 0
  private version = copies.version
  private readAt = 0
  private openLine: Line | undefined

  /** `isWhole`: the process is this scope's alone. */
  constructor(
    readonly token: string,
    readonly folder: Folder,
    readonly isWhole: boolean,
  ) {
    this.orders = new Journal(folder.orders)
    try {
      this.reports = new Journal(folder.reports)
    } catch (error) {
      this.orders.close()
      throw error
    }
    const known = { ordersRead: () => this.ordersRead, placeOf: this.rules.placeOf.bind(this.rules) }
    this.reporter = new Reporter(this.reports, known)
    this.reporter.report({ kind: 'arrived' })
  }

  get scope(): Scope {
    return this.scopes.at(-1) as Scope
  }

  /** By the time, and not once for each turn: a tick of ours would set off a program's async hooks, and they the next. */
  keepUp(): void {
    if (!this.ending && now() - this.readAt >= ORDERS_HOLD_MS) this.update()
    else this.keepBound()
  }

  keepBound(): void {
    if (this.version !== copies.version) this.update()
  }

  /** `isThorough`: also sees whether the test's process lives, and whether a target has come to hold something else. */
  update(isThorough = false): void {
    if (updating.isBusy) return
    updating.isBusy = true
    this.readAt = now()
    try {
      asTool(() => {
        for (const line of this.orders.read()) takeLine<Order>(line, (order) => this.take(order))
        if (isThorough && !this.ending && !isAlive(this.folder.pid)) this.bury()
        if (this.scopes.length > 0 && (isThorough || this.version !== copies.version)) this.rules.bindAgain()
        this.reporter.announceBuild()
      })
    } catch (error) {
      this.end(this.fault(`the other process could not follow the test: ${(error as Error).message}.`).message)
    } finally {
      this.version = copies.version
      updating.isBusy = false
    }
  }

  private take(order: Order): void {
    if (this.ending) return
    this.ordersRead++
    switch (order.kind) {
      case 'open':
        this.testRoots = order.roots
        if (addRoots(order.roots)) searchAgain()
        return this.scopes.length > 0 ? undefined : this.open(order.scopes)
      case 'settings':
        this.timeout = order.timeout
        this.origins = order.origins
        return changeSettings(this.scope, { maxCalls: order.maxCalls, maxCopied: order.maxCopied })
      case 'rule':
        return this.rules.add(order.place, order)
      case 'watch':
        return this.rules.add(order.place)
      case 'drop':
        return this.rules.drop(order.rule)
      case 'date':
        return void this.dates.set(order.rule, order.now)
      case 'local':
        return void this.localKeys.add(order.key)
      case 'end':
        return this.end(`${this.scope.name} has ended`)
      default:
        unknownKind()
    }
  }

  private open(names: string[]): void {
    for (const name of names) this.scopes.push(openScope('block', name, this.scopes.at(-1)))
    histories.of(this.scope).follower = this.reporter
    relays.of(this.scope).tell = (level, text) => this.reporter.once(text, () => ({ kind: 'tell', level, text }))
  }

  /** The test's process has died, so its folder is ours to remove. */
  private bury(): void {
    // In case it only seems so.
    this.fault(
      "the other process took this test for dead. It must be able to see the test's process, and not be in a container.",
    )
    asTool(() => removeFolder(this.folder))
    this.end(`the process of ${this.scopes.at(-1)?.name ?? 'the test'} has died`)
  }

  private end(why: string): void {
    if (this.ending) return
    this.ending = why
    this.openLine?.close(() => this.fault(`${why}, so this call got no answer from its mock.`, false))
    for (const scope of this.scopes.toReversed()) endScope(scope)
    this.rules.end()
    this.orders.close()
    this.reports.close()
  }

  fault(text: string, isNews = true): Error {
    if (isNews) this.reporter.once(text, () => ({ kind: 'tell', level: 'fail', text }))
    return misuse(text)
  }

  roots(): readonly string[] {
    return [process.cwd(), ...this.testRoots]
  }

  dateOf(rule: number): number {
    return this.dates.get(rule) as number
  }

  claim(rule: number, turn: number): boolean {
    try {
      return asTool(() => claimTurn(this.folder, rule, turn))
    } catch {
      throw this.fault(`${this.scope.name} has ended, so this call got no answer from its mock.`, false)
    }
  }

  onAnswer(order: RuleOrder, request: Request): void {
    if (!this.isWhole) noticeKeeping(this.scope, order, request)
  }

  line(): Line {
    return (this.openLine ??= new Line({
      folder: this.folder,
      timeout: () => this.timeout,
      decode: (wire, later) => decodeAnswer(this, wire, later),
      onFault: (fault, why) => this.explain(fault, why),
    }))
  }

  private explain(fault: 'closed' | 'silent' | 'bad', why?: string): Error {
    const { name } = this.scope
    this.update(true)
    if (fault === 'closed' && !this.ending) this.bury()
    if (this.ending) return this.fault(`${this.ending}, so this call got no answer from its mock.`, false)
    if (fault === 'bad') return this.fault(`${name} could not answer a call in the other process: ${why}.`)
    return this.fault(
      `${name} gave no sign of life for ${this.timeout} ms, while a call in the other process waited for its mock. ` +
        'A function, a matcher other than _, or a Response needs the test to be running, and execFileSync or spawnSync blocks it: ' +
        'use execFile or spawn, or a plain answer. For a debugger or a slow function, raise configure({ remoteTimeout }).',
    )
  }
}
