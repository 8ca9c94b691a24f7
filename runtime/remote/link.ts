/** A scope's link to other processes: its folder, from the first token until the scope ends. */
import { realTimers } from '../base/builtin.js'
import { asTool } from '../base/slots.js'
import { shared } from '../base/store.js'
import { catchUps } from '../scope/links.js'
import { perScope, type Scope } from '../scope/scope.js'
import { createFolder, removeFolder, type Folder } from '../wire/folder.js'
import { Journal } from '../wire/lines.js'
import { Desk } from './desk.js'
import { learn } from './facts.js'
import { Orders } from './orders.js'
import { Reports } from './reports.js'

/** Where the paths in a test build's sites may start from. */
export const projectRoots = shared('project roots', () => new Set<string>())

export const openLinks = shared('open links', () => new Set<Link>())

export const linksByScope = perScope('link', (scope) => asTool(() => new Link(scope)))

/** For a test that waits for a call or a body. Every other reader catches up by itself. */
const POLL_MS = 4

/** While any link is open. The process may also exit in the middle of a test. */
const attendance = shared('attendance of links', () => {
  let timer: NodeJS.Timeout | undefined
  const poll = () => openLinks.forEach(({ reports }) => reports.isAwaited && reports.take())
  const closeAll = () => asTool(() => openLinks.forEach((link) => link.close()))
  return {
    start() {
      timer = realTimers.setTimeout(() => (timer?.refresh(), poll()), POLL_MS)
      timer.unref()
      process.on('exit', closeAll)
    },
    stop() {
      realTimers.clearTimeout(timer)
      process.off('exit', closeAll)
    },
  }
})

export class Link {
  readonly token: string
  readonly folder: Folder
  readonly orders: Orders
  readonly reports: Reports
  private readonly journals: [orders: Journal, reports: Journal]
  private desk: Desk | undefined

  constructor(readonly scope: Scope) {
    ;({ token: this.token, folder: this.folder } = createFolder())
    const [orders, reports] = (this.journals = [
      new Journal(this.folder.orders, true),
      new Journal(this.folder.reports, true),
    ])
    this.orders = new Orders(scope, orders, () => [...projectRoots, process.cwd()])
    this.reports = new Reports(scope, reports, this.orders)
    // Last of all, since the other checks at the end of a scope ask what was reported.
    scope.finalizers.unshift(() => asTool(() => this.close()))
    catchUps.of(scope).add(() => this.reports.take())
    learn(scope, (facts) => (facts.hasToken = true))
    if (openLinks.add(this).size === 1) attendance.start()
    this.publish()
  }

  publish(): void {
    // A call must be counted by the rules that it met.
    this.reports.take()
    asTool(() =>
      this.orders.publish(() => (this.desk ??= new Desk(this.scope, this.folder, this.orders, this.reports))),
    )
  }

  close(): void {
    if (!openLinks.delete(this)) return
    if (openLinks.size === 0) attendance.stop()
    // Before the socket closes, which would otherwise mean that this process has died.
    this.orders.end()
    this.desk?.close()
    this.reports.end()
    for (const journal of this.journals) journal.close()
    removeFolder(this.folder)
  }
}
