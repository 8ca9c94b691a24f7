/** The functions that a clock stands in for, and what each does on a fake timeline. */
import { builtin, nodeProcess } from '../base/builtin.js'
import type { Callable } from '../base/invoke.js'
import { callBack } from '../base/slots.js'
import { ticks, wait, type TimeCall } from './promises.js'
import { timersById, type Handle, type Kind } from './timeline.js'

export type TimeFunction = readonly [target: object, key: string, answer: (call: TimeCall) => unknown]

const { Date: NativeDate } = globalThis
const FRAME = 16

/** Those that this environment has. */
export function timeFunctions(): TimeFunction[] {
  const [timers, promises] = [builtin('node:timers'), builtin('node:timers/promises')]
  const isBrowserLike = 'window' in globalThis && globalThis.setTimeout !== timers?.setTimeout
  const tables: [object | undefined, Record<string, TimeFunction[2]>][] = [
    ...readings(),
    [globalThis, { ...callbackTimers(isBrowserLike), ...FRAMES }],
    [timers, callbackTimers(false)],
    [promises, PROMISES],
    [promises?.scheduler, SCHEDULER],
    [globalThis.AbortSignal, { timeout: timeoutSignal }],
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
    call.real() // It checks the argument.
    const [seconds, nanoseconds] = (call.args[0] ?? [0, 0]) as [number, number]
    const rest = Number(bigint(call) % 1_000_000_000n) - nanoseconds
    return [Number(bigint(call) / 1_000_000_000n) - seconds - (rest < 0 ? 1 : 0), rest < 0 ? rest + 1e9 : rest]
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

/** The real one clears any handle, ours too, and the id of a timer that was set before the clock or by a package. */
function clear({ args: [id], real }: TimeCall): unknown {
  const handle = typeof id === 'number' || typeof id === 'string' ? timersById.get(+id) : undefined
  return handle ? void handle.close() : real()
}

function callbackTimers(returnsIds: boolean): Table {
  const setter =
    (kind: Kind) =>
    ({ args: [callback, ...rest], set, real }: TimeCall) => {
      // The real one has the right error.
      if (typeof callback !== 'function') return real()
      const handle = set(kind, kind === 'immediate' ? 0 : rest.shift(), () => callBack(callback, result, rest))
      const result: Handle | number = returnsIds ? +handle : handle
      return result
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

function timeoutSignal({ args: [delay], set, real }: TimeCall): AbortSignal {
  // Node refuses these, and a browser only some.
  if (typeof delay !== 'number' || delay !== delay >>> 0) real()
  const controller = new AbortController()
  const abort = () => controller.abort(new DOMException('The operation was aborted due to timeout', 'TimeoutError'))
  set('timeout', delay, abort).unref()
  return controller.signal
}

const FRAMES: Table = {
  requestAnimationFrame: ({ timeline, args: [callback], set, real }) =>
    typeof callback === 'function'
      ? +set('timeout', FRAME - (timeline.elapsed % FRAME), () => (callback as Callable)(timeline.elapsed))
      : real(),
  cancelAnimationFrame: clear,
}

const PROMISES: Table = {
  setTimeout: (call) => wait(call, 'timeout', ...call.args),
  setImmediate: (call) => wait(call, 'immediate', 0, ...call.args),
  setInterval: (call) => ticks(call, ...call.args),
}

const SCHEDULER: Table = {
  wait: (call) => wait(call, 'timeout', call.args[0], undefined, call.args[1]),
  yield: (call) => wait(call, 'immediate'),
}
