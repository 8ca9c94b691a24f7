/** One scope's fake time, and the timers that wait on it. */
import type { Clock } from '@sinonjs/fake-timers'
import { builtin, realTimers } from '../base/builtin.js'
import { misuse } from '../base/errors.js'
import { library } from '../base/libraries.js'
import { shared } from '../base/store.js'
import { runIn } from '../scope/current.js'
import { perScope, type Scope } from '../scope/scope.js'

export type Kind = 'timeout' | 'interval' | 'immediate'
export type Handle = Pick<NodeJS.Timeout, 'ref' | 'unref' | 'hasRef' | 'close'>

interface Timer {
  readonly kind: Kind
  /** Where it was set: `src/retry.ts:14`. */
  readonly at: string
  readonly handle: Handle
  readonly fire: () => void
}

const MAX_DELAY = 2 ** 31 - 1
/** More timers than this, with no end in sight, are taken for a loop. */
const LOOP_LIMIT = 10_000

const { Date: NativeDate } = globalThis
/** Its handles are objects, as Node's are, if those of the `setTimeout` that it is shown are. Their ids are unique. */
const fakeTimers = () =>
  shared('fake timers', () => library('@sinonjs/fake-timers').withGlobal({ Date: NativeDate, setTimeout: () => ({}) }))

/** The timers of every timeline that are still to fire. */
export const timersById = shared('timers by id', () => new Map<number, Handle>())

const timersOf = perScope('timers', (scope) => {
  const handles = new Set<Handle>()
  scope.finalizers.push(() => handles.forEach((handle) => handle.close()))
  return handles
})

export class Timeline {
  private readonly clock: Clock = fakeTimers().createClock(0)
  private readonly waiting = new Set<Timer>()
  private due: Timer | undefined
  private isFiring = false
  private fraction = 0
  private moving: Promise<unknown> = Promise.resolve()

  /** The monotonic clocks go on from `uptime`, so that a duration which began in real time is never negative. */
  constructor(
    private origin: number,
    private readonly uptime = Math.ceil(performance.now()),
  ) {}

  get now(): number {
    return this.origin + this.clock.now
  }

  set now(time: number) {
    this.origin = time - this.clock.now
  }

  /** As `performance.now()`. Setting the date does not change it. */
  get elapsed(): number {
    return this.uptime + this.clock.now
  }

  /** The library's handle, with what it lacks of Node's. */
  add(scope: Scope, at: string, kind: Kind, wanted: unknown, fn: () => void): Handle {
    const given = (wanted as number) * 1
    const delay = given >= 1 && given <= MAX_DELAY ? Math.trunc(given) : 0
    const inScope = () => runIn(scope, fn)
    // Like a real timer, it keeps the program's own AsyncLocalStorage.
    const callback = builtin('node:async_hooks')?.AsyncResource.bind(inScope) ?? inScope
    const fire = () => {
      if (kind !== 'interval') stop()
      try {
        callback()
      } finally {
        if (kind === 'interval') refresh()
      }
    }
    const stop = () => {
      this.clock.clearTimeout(queued)
      this.waiting.delete(timer)
      timersById.delete(+handle)
      timersOf.peek(scope)?.delete(handle)
    }
    const refresh = () => {
      stop()
      if (isCleared || scope.ended) return handle
      // Timers that set each other with no delay must still let time pass.
      const least = kind === 'interval' || (kind === 'timeout' && this.isFiring) ? 1 : 0
      queued = this.clock.setTimeout(() => (this.due = timer), Math.max(least, delay))
      this.waiting.add(timer)
      timersById.set(+handle, handle)
      timersOf.of(scope).add(handle)
      return handle
    }
    const close = () => ((isCleared = true), refresh())
    let [queued, isCleared] = [this.clock.setTimeout(() => {}), false]
    const handle: Handle = Object.assign(queued as Handle, { refresh, close, [Symbol.dispose ?? 'close']: close })
    const timer: Timer = { kind, at, handle, fire }
    // Node's real `clearTimeout` sets the first. Its `clearImmediate` asks the second, and miscounts unless that is true.
    const internals = {
      _onTimeout: { get: () => (isCleared || kind === 'immediate' ? null : callback), set: close },
      // From Node 24 on, it asks the second only of a handle that has this.
      _onImmediate: { get: () => (kind === 'immediate' ? callback : undefined) },
      _destroyed: { get: () => (kind === 'immediate' && close(), !this.waiting.has(timer)) },
    }
    Object.setPrototypeOf(handle, Object.defineProperties({}, internals))
    return refresh()
  }

  clearAll(): void {
    for (const { handle } of this.waiting) handle.close()
  }

  advance(milliseconds: number): Promise<void> {
    // To the nanosecond, so that ten times 0.1 is 1.
    const whole = Math.floor(this.fraction + milliseconds + 1e-6)
    this.fraction += milliseconds - whole
    let [end, moment, left] = [-1, -1, 0]
    return this.move(() => {
      if (end < 0) end = this.clock.now + whole
      const timer = this.next(end)
      if (this.clock.now !== moment) [moment, left] = [this.clock.now, LOOP_LIMIT + this.waiting.size]
      if (timer && left-- === 0) throw endless('advance', timer, 'with no time passing', 'Give it a delay.')
      return timer
    })
  }

  runAll(): Promise<void> {
    let left = LOOP_LIMIT + this.waiting.size
    return this.move(() => {
      const timer = this.hasWork() ? this.next(Infinity) : undefined
      if (timer && left-- === 0) throw endless('runAll', timer, 'with more to come', 'Clear it, or use advance().')
      return timer
    })
  }

  /** An interval that would not keep a process alive is not waited for. */
  private hasWork(): boolean {
    for (const { kind, handle } of this.waiting) if (kind !== 'interval' || handle.hasRef()) return true
    return false
  }

  /** Moves take turns. The library's `tickAsync` would overlap them, go on after a throw, and never leave a loop. */
  private move(next: () => Timer | undefined): Promise<void> {
    const { soon } = realTimers
    // Each timer fires in a turn of the event loop of its own, as a real one does.
    const run = (resolve: () => void, reject: (error: unknown) => void): unknown =>
      soon(() => {
        try {
          const timer = next()
          if (!timer) return resolve()
          this.isFiring = true
          timer.fire()
          run(resolve, reject)
        } catch (error) {
          reject(error)
        }
      })
    const moved = this.moving.then(() => new Promise<void>(run))
    this.moving = moved.catch(() => {})
    return moved.finally(() => (this.isFiring = false))
  }

  /** Moves to the first timer that is due by `end`, or else to `end`. */
  private next(end: number): Timer | undefined {
    const { clock } = this
    this.due = undefined
    do {
      // Set last, so it yields to any timer that is due at the same time.
      const stop = clock.setTimeout(() => {}, Math.min(end - clock.now, MAX_DELAY))
      clock.next()
      clock.clearTimeout(stop)
    } while (!this.due && clock.now < end)
    return this.due
  }
}

function endless(method: string, { kind, at }: Timer, how: string, fix: string): Error {
  return misuse(
    `${method}() fired ${LOOP_LIMIT} timers ${how}, so one seems to loop for ever: the last was the ${kind} set at ${at}. ${fix}`,
  )
}
