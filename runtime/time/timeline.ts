/** One scope's fake time, and the timers that wait on it. */
import type { Clock } from '@sinonjs/fake-timers'
import { builtin, realTimers } from '../base/builtin.js'
import { misuse } from '../base/errors.js'
import { library } from '../base/libraries.js'
import { runIn } from '../scope/enter.js'
import { perScope, type Scope } from '../scope/scope.js'

/** The code that sets a timer. */
export interface Setter {
  readonly scope: Scope
  /** `src/retry.ts:14` */
  readonly at: string
}

export interface Timer extends Setter {
  readonly timeline: Timeline
  readonly kind: 'timeout' | 'interval' | 'immediate'
  readonly delay: number
  readonly callback: () => void
  hasRef: boolean
  isCleared: boolean
}

const MAX_DELAY = 2 ** 31 - 1
/** More timers than this, with no end in sight, are taken for a loop. */
const LOOP_LIMIT = 10_000

const { Date: NativeDate } = globalThis
let fakeTimers: { createClock(now: number): Clock } | undefined

/** Each scope's timers that have not fired. They end with it. */
const setBy = perScope('timers', (scope) => {
  const timers = new Set<Timer>()
  scope.finalizers.push(() => timers.forEach((timer) => timer.timeline.clear(timer)))
  return timers
})

export class Timeline {
  private readonly queue = (fakeTimers ??= library('@sinonjs/fake-timers').withGlobal({
    Date: NativeDate,
  })).createClock(0)
  /** With their ids in the queue. */
  private readonly waiting = new Map<Timer, number>()
  private due: Timer | undefined
  private isFiring = false
  private fraction = 0

  /** The monotonic clocks go on from `uptime`, so that a duration which began in real time is never negative. */
  constructor(
    private origin: number,
    private readonly uptime = Math.ceil(performance.now()),
  ) {}

  get now(): number {
    return this.origin + this.queue.now
  }

  set now(time: number) {
    this.origin = time - this.queue.now
  }

  /** As `performance.now()`. Setting the date does not change it. */
  get elapsed(): number {
    return this.uptime + this.queue.now
  }

  fork(): Timeline {
    return new Timeline(this.now, this.elapsed)
  }

  add({ scope, at }: Setter, kind: Timer['kind'], wanted: unknown, fn: () => void): Timer {
    const delay = Number(wanted) >= 1 && Number(wanted) <= MAX_DELAY ? Math.trunc(Number(wanted)) : 0
    const inScope = () => runIn(scope, fn)
    // Like a real timer, it keeps the program's own AsyncLocalStorage.
    const callback = builtin('node:async_hooks')?.AsyncResource.bind(inScope) ?? inScope
    const timer = { timeline: this, scope, at, kind, delay, callback, hasRef: true, isCleared: false }
    this.start(timer)
    return timer
  }

  /** Starts a timer's wait, or starts it again. */
  start(timer: Timer): void {
    if (timer.isCleared || timer.scope.ended) return
    this.remove(timer)
    // Timers that set each other with no delay must still let time pass.
    const least = timer.kind === 'interval' || (timer.kind === 'timeout' && this.isFiring) ? 1 : 0
    this.waiting.set(
      timer,
      this.enqueue(() => (this.due = timer), Math.max(least, timer.delay)),
    )
    setBy.of(timer.scope).add(timer)
  }

  clear(timer: Timer): void {
    timer.isCleared = true
    this.remove(timer)
  }

  clearAll(): void {
    for (const timer of this.waiting.keys()) this.clear(timer)
  }

  isWaiting(timer: Timer): boolean {
    return this.waiting.has(timer)
  }

  async advance(milliseconds: number): Promise<void> {
    const whole = Math.floor(this.fraction + milliseconds)
    this.fraction += milliseconds - whole
    const end = this.queue.now + whole
    let [moment, firedAtOnce, limit] = [-1, 0, 0]
    await this.drive(() => {
      const timer = this.takeNext(end)
      if (this.queue.now !== moment) [moment, firedAtOnce, limit] = [this.queue.now, 0, LOOP_LIMIT + this.waiting.size]
      if (timer && ++firedAtOnce > limit) throw endless('advance', timer, 'with no time passing', 'Give it a delay.')
      return timer
    })
  }

  async runAll(): Promise<void> {
    const limit = LOOP_LIMIT + this.waiting.size
    let fired = 0
    await this.drive(() => {
      const timer = this.hasWork() ? this.takeNext(Infinity) : undefined
      if (timer && ++fired > limit) throw endless('runAll', timer, 'with more to come', 'Clear it, or use advance().')
      return timer
    })
  }

  /** An interval that would not keep a process alive is not waited for. */
  private hasWork(): boolean {
    for (const { kind, hasRef } of this.waiting.keys()) if (hasRef || kind !== 'interval') return true
    return false
  }

  /** Each timer fires in a turn of the event loop of its own, as a real one does. */
  private drive(next: () => Timer | undefined): Promise<void> {
    const { soon } = realTimers
    return new Promise<void>((resolve, reject) => {
      const turn = () => {
        try {
          const timer = next()
          if (!timer) return resolve()
          this.fire(timer)
          soon(turn)
        } catch (error) {
          reject(error)
        }
      }
      soon(turn)
    }).finally(() => (this.isFiring = false))
  }

  private fire(timer: Timer): void {
    this.isFiring = true
    try {
      timer.callback()
    } finally {
      if (timer.kind === 'interval') this.start(timer)
    }
  }

  /** Moves to the first timer that is due by `end`, or else to `end`. */
  private takeNext(end: number): Timer | undefined {
    const { queue } = this
    do {
      // Set last, so it yields to any timer that is due at the same time.
      const stop = this.enqueue(() => {}, Math.max(0, Math.min(end - queue.now, MAX_DELAY)))
      queue.next()
      queue.clearTimeout(stop)
    } while (!this.due && queue.now < end)
    const timer = this.due
    this.due = undefined
    if (timer) this.remove(timer)
    return timer
  }

  private enqueue(fn: () => void, delay: number): number {
    return this.queue.setTimeout(fn, delay) as number
  }

  private remove(timer: Timer): void {
    const id = this.waiting.get(timer)
    if (id !== undefined) this.queue.clearTimeout(id)
    this.waiting.delete(timer)
    setBy.peek(timer.scope)?.delete(timer)
  }
}

function endless(method: string, { kind, at }: Timer, how: string, fix: string): Error {
  return misuse(
    `${method}() fired ${LOOP_LIMIT} timers ${how}, so one seems to loop for ever: the last was the ${kind} set at ${at}. ${fix}`,
  )
}
