/** What the fake timer functions return, and how their timers are found again to be cleared. */
import { shared } from '../base/store.js'
import { perScope } from '../scope/scope.js'
import type { Timer } from './timeline.js'

/** The numbers start far above those of real timers. */
const known = shared('timer handles', () => ({
  byHandle: new WeakMap<object, Timer>(),
  byNumber: new Map<number, Timer>(),
  nextNumber: 1e12,
}))

const numbered = perScope('timer numbers', (scope) => {
  const numbers = new Map<Timer, number>()
  scope.finalizers.push(() => numbers.forEach((number) => known.byNumber.delete(number)))
  return numbers
})

/** A browser's handle. */
export function numberOf(timer: Timer): number {
  if (timer.scope.ended) return known.nextNumber++
  const numbers = numbered.of(timer.scope)
  if (!numbers.has(timer)) {
    known.byNumber.set(known.nextNumber, timer)
    numbers.set(timer, known.nextNumber++)
  }
  return numbers.get(timer) as number
}

export function timerBehind(handle: unknown): Timer | undefined {
  const isNumber = typeof handle === 'number' || typeof handle === 'string'
  return isNumber ? known.byNumber.get(Number(handle)) : known.byHandle.get(handle as object)
}

const timerOf = (handle: object) => known.byHandle.get(handle) as Timer

function clear(handle: object): void {
  timerOf(handle).timeline.clear(timerOf(handle))
}

class Handle {
  constructor(timer: Timer) {
    known.byHandle.set(this, timer)
  }

  ref(): this {
    timerOf(this).hasRef = true
    return this
  }

  unref(): this {
    timerOf(this).hasRef = false
    return this
  }

  hasRef(): boolean {
    return timerOf(this).hasRef
  }

  [Symbol.dispose ?? Symbol.for('Symbol.dispose')](): void {
    clear(this)
  }
}

/** The members with an underscore are those that Node's real `clearTimeout` uses, so unmarked code can clear it too. */
class Timeout extends Handle {
  refresh(): this {
    timerOf(this).timeline.start(timerOf(this))
    return this
  }

  close(): this {
    clear(this)
    return this
  }

  [Symbol.toPrimitive](): number {
    return numberOf(timerOf(this))
  }

  get _onTimeout(): unknown {
    return timerOf(this).isCleared ? null : timerOf(this).callback
  }

  set _onTimeout(_: unknown) {
    clear(this)
  }

  get _destroyed(): boolean {
    return !timerOf(this).timeline.isWaiting(timerOf(this))
  }
}

class Immediate extends Handle {
  get _onImmediate(): unknown {
    return timerOf(this).callback
  }

  /** The real `clearImmediate` asks this next, and unless it is true goes on to miscount Node's own immediates. */
  get _destroyed(): boolean {
    clear(this)
    return true
  }
}

/** Node's handle. */
export const handleOf = (timer: Timer): object =>
  timer.kind === 'immediate' ? new Immediate(timer) : new Timeout(timer)
