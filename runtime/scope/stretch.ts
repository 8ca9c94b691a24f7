/**
 * A stretch is code that runs without a pause, and so in one scope. While tests overlap, asking whose call it is costs
 * more than a small function does, so hot code asks once, and hears when the stretch ends.
 */
import { builtin, nodeProcess } from '../base/builtin.js'
import { shared } from '../base/store.js'
import { noteChange } from './changes.js'

const stretch = shared('stretch', () => ({ questions: 0, stop: undefined as (() => void) | undefined }))

/** Hearing of the end costs about as much as this many questions. */
const HOT = 2000

/** Counts one question. Returns whether its answer holds until `noteChange`, because the stretch's end will call that. */
export function isInWatchedStretch(): boolean {
  if (stretch.stop) return true
  if (++stretch.questions < HOT) return false
  stretch.questions = 0
  const [hooks, v8] = [builtin('node:async_hooks'), builtin('node:v8')]
  // Other engines offer these hooks, but never call them.
  if (!hooks || !v8 || nodeProcess?.release?.name !== 'node' || nodeProcess.versions?.bun || nodeProcess.versions?.deno)
    return false
  const onSwitch = { before: endStretch, after: endStretch }
  const callbacks = hooks.createHook(onSwitch).enable()
  const stopPromiseHook = v8.promiseHooks.createHook(onSwitch) as () => void
  stretch.stop = () => (callbacks.disable(), stopPromiseHook())
  return true
}

export function endStretch(): void {
  const { stop } = stretch
  if (!stop) return
  stretch.stop = undefined
  stop()
  noteChange()
}
