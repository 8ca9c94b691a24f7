/** `node:timers/promises` on a fake timeline. Every error is the real function's. */
import type { Handle, Kind, Timeline } from './timeline.js'

export interface TimeCall {
  readonly timeline: Timeline
  readonly args: unknown[]
  readonly isNew: boolean
  /** Sets a timer for the code that is calling. */
  readonly set: (kind: Kind, delay: unknown, callback: () => void) => Handle
  /** Calls the real function, by default with the same arguments. */
  readonly real: (args?: unknown[]) => unknown
}

/** Returns how to stop the timer; or nothing if Node would set none, for a bad argument or an aborted signal. */
function start({ set }: TimeCall, kind: Kind, args: unknown[], onFire: () => void, onAbort: () => void) {
  const [delay = 0, , options = {}] = args
  if (typeof delay !== 'number' || typeof options !== 'object' || !options || Array.isArray(options)) return undefined
  const { signal, ref = true } = options as { signal?: AbortSignal; ref?: unknown }
  if (typeof ref !== 'boolean' || (signal !== undefined && signal?.aborted !== false)) return undefined
  const handle = set(kind, delay, onFire)
  if (!ref) handle.unref()
  const stop = () => (handle.close(), signal?.removeEventListener('abort', abort))
  const abort = () => (stop(), onAbort())
  signal?.addEventListener('abort', abort)
  return stop
}

export function wait(call: TimeCall, kind: Kind, ...args: unknown[]): Promise<unknown> {
  return new Promise((resolve) => {
    const fail = () => resolve(call.real())
    const stop = start(call, kind, args, () => (stop?.(), resolve(args[1])), fail)
    if (!stop) fail()
  })
}

export async function* ticks(call: TimeCall, ...args: unknown[]): AsyncGenerator<unknown> {
  let [owed, isAborted, wake] = [0, false, () => {}]
  const [onFire, onAbort] = [() => (owed++, wake()), () => ((isAborted = true), wake())]
  const stop = start(call, 'interval', args, onFire, onAbort)
  try {
    while (stop && !isAborted) {
      if (owed === 0) await new Promise<void>((resolve) => (wake = resolve))
      for (; owed > 0; owed--) yield args[1]
    }
  } finally {
    stop?.()
  }
  yield* call.real() as AsyncGenerator<unknown>
}
