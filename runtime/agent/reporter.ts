/** Tells a test of the calls in its scope. Each report is written before the program goes on. */
import { threadId } from 'node:worker_threads'
import { asTool, slots } from '../base/slots.js'
import type { CallRecord, Follower } from '../history/history.js'
import { built } from '../objects/files.js'
import type { Use } from '../objects/identity.js'
import { isModule, isObject } from '../objects/members.js'
import { encode, tokens, type Encoding } from '../wire/encode.js'
import { toSettled } from '../wire/laters.js'
import { BadMessage, type Journal } from '../wire/lines.js'
import type { Place, Report, Unrecorded, Wire } from '../wire/messages.js'
import { autoPaths, locateAutoPaths } from './files.js'
import { placeOfCall, placeOfExport } from './naming.js'

export const AGENT_ID = `${process.pid}.${threadId}`

let sent = 0
export const nextId = (): string => `${AGENT_ID}:${sent++}`

/** For each promise that an answer has given the program, one that can be followed without handling its rejection. */
const twins = new WeakMap<object, Promise<unknown>>()

export function followable(promise: Promise<unknown>): Promise<unknown> {
  const given = promise.then((value) => value)
  twins.set(given, promise)
  return given
}

const TOO_LARGE = 'too large for a message'

/** The number of arguments still counts. */
function absent(value: unknown, path: string, what: string): Wire {
  const wire: Wire = ['absent', `${path} is ${what}`]
  return path === 'args' && Array.isArray(value) ? ['array', value.length, value.map((_, at) => [at, wire])] : wire
}

export class Reporter implements Follower {
  /** The report of the latest call, which a matcher or an answer is about to ask about. */
  latest: string | undefined
  private readonly ids = new WeakMap<CallRecord, string>()
  private readonly said = new Set<string>()
  private build = 0

  constructor(
    private readonly journal: Journal,
    private readonly known: { ordersRead(): number; placeOf(use: Use): Place | undefined },
  ) {}

  report(report: Report): void {
    asTool(() => this.journal.append([report]))
  }

  once(subject: string, report: () => Report): void {
    if (!this.said.has(subject) && this.said.add(subject)) this.report(report())
  }

  /** A framework may load the test build only in the middle of a request. */
  announceBuild(): void {
    const state = built.isLoaded ? 1 + (slots.isOn ? 1 : 0) + autoPaths.size : 0
    if (state === this.build) return
    this.build = state
    this.report({
      kind: 'build',
      autoPaths: locateAutoPaths(),
      hasPackages: slots.isOn === true,
    })
  }

  encode(value: unknown, path: string, bodies?: Encoding['bodies']): Wire {
    try {
      return asTool(() =>
        encode(value, { path, isLenient: true, bodies, later: (promise) => this.later(promise, path) }),
      )
    } catch {
      return absent(value, path, 'a value that throws when read')
    }
  }

  private later(promise: Promise<unknown>, path: string): string {
    const id = nextId()
    const settle = (isError: boolean) => (value: unknown) =>
      this.reportLarge(toSettled(id, isError, value, { path, isLenient: true }), {
        value: absent(value, path, TOO_LARGE),
      })
    promise.then(settle(false), settle(true))
    return id
  }

  /** JSON may make a value several times as long. */
  private reportLarge<T extends Report>(report: T, otherwise: Partial<T>): void {
    try {
      this.report(report)
    } catch (error) {
      if (!(error instanceof BadMessage)) throw error
      this.report({ ...report, ...otherwise })
    }
  }

  started(call: CallRecord, isWatched: boolean): void {
    const { site } = call
    const watched = isWatched ? this.known.placeOf(call) : undefined
    const place = watched ?? asTool(() => placeOfCall(call))
    this.latest = undefined
    if (!place) return this.missed(call, 'unplaced')
    if (!watched) this.noteInherited(call)
    this.ids.set(call, (this.latest = nextId()))
    const args = this.encode(call.args, 'args', 'requests')
    this.reportLarge(
      { kind: 'call', id: this.latest, place, at: site.at, label: site.label, args },
      { args: absent(call.args, 'args', TOO_LARGE) },
    )
  }

  settled(call: CallRecord): void {
    const id = this.ids.get(call)
    if (id === undefined) return
    const twin = isObject(call.result) ? twins.get(call.result) : undefined
    if (twin) tokens.set(twin, () => ['later', this.later(twin, 'the result')])
    const value = this.encode(twin ?? call.result, 'the result')
    this.reportLarge(
      { kind: 'outcome', id, isError: call.outcome === 'threw', value },
      { value: absent(value, 'the result', TOO_LARGE) },
    )
  }

  missed(use: Use, why: Unrecorded['why']): void {
    const { holder, site } = use
    const place = asTool(() => placeOfExport(use.value) ?? placeOfCall(use))
    const isMember = holder !== undefined && !use.inModule && !isModule(holder)
    const mayBe = site.auto ? 'no export of an auto-marked file' : isMember ? 'a member' : 'anything'
    this.noteGap(use, why, place ? { place } : { mayBe })
    if (place) this.noteInherited(use)
  }

  private noteInherited(use: Use): void {
    if (use.holder && !Object.hasOwn(use.holder, use.key as string))
      this.noteGap(use, 'unplaced', { mayBe: "a class's method" })
  }

  private noteGap({ key: name, site }: Use, why: Unrecorded['why'], about: Pick<Unrecorded, 'place' | 'mayBe'>): void {
    const key = about.place?.at(-1) ?? name
    if (typeof key !== 'string') return
    const subject = `${why} ${about.place?.join('\n') ?? `${about.mayBe} ${key}`}`
    this.once(subject, () => ({ kind: 'unrecorded', key, ...about, why, at: site.at, orders: this.known.ordersRead() }))
  }
}
