/** Takes what agents have reported into the scope, as if it had happened here. */
import { misuse } from '../base/errors.js'
import { asTool } from '../base/slots.js'
import { histories, nextCallId, record, settle, type CallRecord } from '../history/history.js'
import { fail, warn } from '../misses/tell.js'
import { markUsed, takeTurn, type Rule } from '../rules/rule.js'
import type { Scope } from '../scope/scope.js'
import { decode, type Decoding } from '../wire/decode.js'
import { cannotCross, Laters, outcomeOf } from '../wire/laters.js'
import { takeLine, unknownKind, type Journal } from '../wire/lines.js'
import type { Report, Unrecorded, Wire } from '../wire/messages.js'
import { keyOfPlace } from '../wire/places.js'
import { learn, noteCalled } from './facts.js'
import type { Orders } from './orders.js'
import { memberAt } from './targets.js'

/** Each thing that an agent warns of is printed once for a test file. */
const WARNED = {}

export class Reports {
  /** By name. */
  readonly unrecorded = new Map<string, Unrecorded[]>()
  /** The agents that have ended by themselves. */
  readonly exited = new Set<string>()
  readonly calls = new Map<string, CallRecord>()
  private readonly laters = new Laters()
  private isBusy = false

  constructor(
    private readonly scope: Scope,
    private readonly journal: Journal,
    private readonly orders: Orders,
  ) {}

  get isAwaited(): boolean {
    return this.laters.size > 0 || (histories.peek(this.scope)?.waiters?.size ?? 0) > 0
  }

  take(): void {
    if (this.isBusy) return
    this.isBusy = true
    try {
      for (const line of asTool(() => this.journal.read())) takeLine<Report>(line, (report) => this.takeOne(report))
    } catch (error) {
      this.journal.close()
      fail(
        this.scope,
        `${this.scope.name} lost track of the other process: ${(error as Error).message}. ${SAME_VERSION}`,
      )
    } finally {
      this.isBusy = false
    }
  }

  /** `onRefusal` hears of a use of what did not cross. */
  decode(wire: Wire, onRefusal?: (text: string) => void): unknown {
    const decoding: Decoding = {
      later: (id) => this.laters.expect(id),
      refuse(reason) {
        onRefusal?.(cannotCross(reason))
        throw misuse(`in the other process, ${cannotCross(reason)} In an assertion, match it with _.`)
      },
    }
    return decode(wire, decoding)
  }

  end(): void {
    this.laters.rejectAll(() => misuse(`${this.scope.name} ended before the other process had sent this.`))
  }

  private takeOne(report: Report): void {
    const { scope } = this
    switch (report.kind) {
      case 'arrived':
        return learn(scope, (facts) => (facts.hasArrived = true))
      case 'build':
        return learn(scope, (facts) => {
          facts.hasBuild = true
          facts.hasPackages ||= report.hasPackages
          for (const path of report.autoPaths) facts.autoPaths.add(path)
        })
      case 'call': {
        const member = { ...memberAt(report.place), site: { at: report.at, label: report.label } }
        const call = record(scope, member, nextCallId(), this.decode(report.args) as unknown[], true)
        if (call) this.calls.set(report.id, call)
        noteCalled(scope, report.place, report.at)
        return markUsed(scope, member)
      }
      case 'outcome':
        return settle(
          scope,
          this.calls.get(report.id),
          report.isError ? 'threw' : 'returned',
          this.decode(report.value),
        )
      case 'settled': {
        const value = this.decode(report.value)
        return this.laters.settle(report.id, () => outcomeOf(report, value))
      }
      case 'unrecorded':
        if (report.place) noteCalled(scope, report.place, report.at)
        return void this.unrecorded.set(report.key, [...(this.unrecorded.get(report.key) ?? []), report])
      case 'turn':
        return this.takeTurn(this.orders.rules.get(report.rule) as Rule, report.isExcess)
      case 'doubt':
        return learn(scope, ({ doubts }) => doubts.push(report))
      case 'suspicion':
        return learn(scope, ({ suspicions }) => suspicions.set(keyOfPlace(report.place), report.text))
      case 'local':
        return learn(scope, ({ ranThere }) => ranThere.set(report.key, report.at))
      case 'tell':
        return report.level === 'fail'
          ? fail(scope, report.text)
          : warn(scope, { target: WARNED, key: report.text }, report.text)
      case 'exit':
        return void this.exited.add(report.agent)
      default:
        unknownKind()
    }
  }

  private takeTurn(rule: Rule, isExcess = false): void {
    const { scope } = this
    const { target, key, expectation } = rule
    const member = { holder: target, key, value: undefined, inModule: false, site: { at: 'another process' } }
    markUsed(scope, member)
    // Tests that run together may each have sent a suite's expectation its last call.
    if (!expectation || !(isExcess || takeTurn(scope, rule) >= rule.maxTurns)) return
    try {
      expectation.excess.answer({ scope, member, isRead: false, args: [], thisArg: undefined, newTarget: undefined }, 0)
    } catch (error) {
      // The expectation keeps its own error, and fails the test with it.
      if ((error as Error).name !== 'AssertionError') throw error
    }
  }
}

export const SAME_VERSION = 'Check that both use the same version of ts-mockable.'
