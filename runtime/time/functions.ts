/** The functions that a clock stands in for, and what each does on a fake timeline. */
import { builtin, nodeProcess } from '../base/builtin.js'
import type { Callable } from '../base/invoke.js'
import { handleOf, numberOf, timerBehind } from './handles.js'
import { ticks, timeoutSignal, wait, type SetTimer } from './promises.js'
import type { Timeline, Timer } from './timeline.js'

export interface TimeCall {
  readonly timeline: Timeline
  readonly args: unknown[]
  readonly isNew: boolean
  readonly set: SetTimer
  /** Calls the real function. */
  readonly real: (args: unknown[]) => unknown
}

export type TimeFunction = readonly [target: object, key: string, answer: (call: TimeCall) => unknown]

const { Date: NativeDate } = globalThis
const FRAME = 16

/** Those that this environment has. */
export function timeFunctions(): TimeFunction[] {
  const [timers, promises] = [builtin('node:timers'), builtin('node:timers/promises')]
  const isBrowserLike = 'window' in globalThis && globalThis.setTimeout !== timers?.setTimeout
  const tables: [object | undefined, Record<string, TimeFunction[2]>][] = [
    ...readings(),
    [globalThis, { ...callbackTimers(isBrowserLike ? numberOf : handleOf), ...FRAMES }],
    [timers, callbackTimers(handleOf)],
    [promises, PROMISES],
    [promises?.scheduler, SCHEDULER],
    [globalThis.AbortSignal, { timeout: ({ set, args }) => timeoutSignal(set, args[0]) }],
  ]
  return tables.flatMap(([target, table]) =>
    Object.entries(table).flatMap(([key, answer]) => (target && key in target ? [[target, key, answer] as const] : [])),
  )
}

type Table = Record<string, TimeFunction[2]>

function readings(): [object | undefined, Table][] {
  const hrStarted = (nodeProcess?.hrtime?.bigint() ?? 0n) - BigInt(Math.floor(performance.now())) * 1_000_000n
  const now = ({ timeline }: TimeCall) => timeline.elapsed
  const timeOrigin = ({ timeline }: TimeCall) => timeline.now - timeline.elapsed
  const bigint = ({ timeline }: TimeCall) => hrStarted + BigInt(timeline.elapsed) * 1_000_000n
  function hrtime(call: TimeCall): number[] {
    const [seconds = 0, nanoseconds = 0] = (call.args[0] ?? []) as number[]
    const total = bigint(call) - BigInt(seconds) * 1_000_000_000n - BigInt(nanoseconds)
    return [Number(total / 1_000_000_000n), Number(total % 1_000_000_000n)]
  }
  return [
    [globalThis, { Date: date }],
    [Date, { now: ({ timeline }) => timeline.now }],
    [performance, { now, timeOrigin }],
    [builtin('node:perf_hooks')?.performance, { now, timeOrigin }],
    [nodeProcess, { hrtime, uptime: (call) => now(call) / 1000 }],
    [nodeProcess?.hrtime, { bigint }],
  ]
}

function date({ timeline, args, isNew, real }: TimeCall): unknown {
  return isNew ? real(args.length > 0 ? args : [timeline.now]) : new NativeDate(timeline.now).toString()
}

/** A real timer may have been set before the clock, or by a package. */
function clear({ args, real }: TimeCall): unknown {
  const timer = timerBehind(args[0])
  return timer ? timer.timeline.clear(timer) : real(args)
}

function callbackTimers(toHandle: (timer: Timer) => unknown): Table {
  const setter =
    (kind: Timer['kind']) =>
    ({ args, set, real }: TimeCall) => {
      const [callback, ...rest] = args
      // The real one has the right error.
      if (typeof callback !== 'function') return real(args)
      const delay = kind === 'immediate' ? 0 : rest.shift()
      const handle: unknown = toHandle(set(kind, delay, () => void Reflect.apply(callback, handle, rest)))
      return handle
    }
  return {
    setTimeout: setter('timeout'),
    setInterval: setter('interval'),
    setImmediate: setter('immediate'),
    clearTimeout: clear,
    clearInterval: clear,
    clearImmediate: clear,
  }
}

const FRAMES: Table = {
  requestAnimationFrame({ timeline, args: [callback], set }) {
    const delay = FRAME - (timeline.elapsed % FRAME)
    return numberOf(set('timeout', delay, () => (callback as Callable)(timeline.elapsed)))
  },
  cancelAnimationFrame: clear,
}

const PROMISES: Table = {
  setTimeout: ({ set, args: [delay, value, options] }) => wait(set, 'timeout', delay, value, options),
  setImmediate: ({ set, args: [value, options] }) => wait(set, 'immediate', 0, value, options),
  setInterval: ({ set, args: [delay, value, options] }) => ticks(set, delay, value, options),
}

const SCHEDULER: Table = {
  wait: ({ set, args: [delay, options] }) => wait(set, 'timeout', delay, undefined, options),
  yield: ({ set }) => wait(set, 'immediate', 0, undefined),
}
