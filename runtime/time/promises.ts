/** `node:timers/promises` and `AbortSignal.timeout`, on a fake timeline. */
import type { Timer } from './timeline.js'

/** Sets a timer for the code that is calling. */
export type SetTimer = (kind: Timer['kind'], delay: unknown, callback: () => void) => Timer

interface Options {
  signal?: AbortSignal
  ref?: boolean
}

function aborted({ reason }: AbortSignal): Error {
  return Object.assign(new Error('The operation was aborted', { cause: reason }), {
    name: 'AbortError',
    code: 'ABORT_ERR',
  })
}

export function wait(set: SetTimer, kind: Timer['kind'], delay: unknown, value: unknown, options: unknown = {}) {
  return new Promise((resolve, reject) => {
    const { signal, ref = true } = options as Options
    if (signal?.aborted) throw aborted(signal)
    const onAbort = () => {
      timer.timeline.clear(timer)
      reject(aborted(signal as AbortSignal))
    }
    const timer = set(kind, delay, () => {
      signal?.removeEventListener('abort', onAbort)
      resolve(value)
    })
    timer.hasRef = ref
    signal?.addEventListener('abort', onAbort, { once: true })
  })
}

export async function* ticks(set: SetTimer, delay: unknown, value: unknown, options: unknown = {}) {
  const { signal, ref = true } = options as Options
  if (signal?.aborted) throw aborted(signal)
  let owed = 0
  let wake = () => {}
  const timer = set('interval', delay, () => (owed++, wake()))
  const stop = () => (timer.timeline.clear(timer), wake())
  timer.hasRef = ref
  signal?.addEventListener('abort', stop, { once: true })
  try {
    while (!signal?.aborted) {
      if (owed === 0) await new Promise<void>((resolve) => (wake = resolve))
      for (; owed > 0; owed--) yield value
    }
    throw aborted(signal)
  } finally {
    stop()
    signal?.removeEventListener('abort', stop)
  }
}

export function timeoutSignal(set: SetTimer, delay: unknown): AbortSignal {
  const controller = new AbortController()
  const abort = () => controller.abort(new DOMException('The operation was aborted due to timeout', 'TimeoutError'))
  set('timeout', delay, abort).hasRef = false
  return controller.signal
}
