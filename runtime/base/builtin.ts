import type * as assert from 'node:assert'
import type * as asyncHooks from 'node:async_hooks'
import type * as buffer from 'node:buffer'
import type * as crypto from 'node:crypto'
import type * as diagnostics from 'node:diagnostics_channel'
import type * as events from 'node:events'
import type * as fs from 'node:fs'
import type * as inspector from 'node:inspector'
import type * as modules from 'node:module'
import type * as net from 'node:net'
import type * as os from 'node:os'
import type * as path from 'node:path'
import type * as perfHooks from 'node:perf_hooks'
import type * as stream from 'node:stream'
import type * as timers from 'node:timers'
import type * as timerPromises from 'node:timers/promises'
import type * as url from 'node:url'
import type * as util from 'node:util'
import type * as vm from 'node:vm'
import { shared } from './store.js'

export interface Builtins {
  'node:assert': typeof assert
  'node:async_hooks': typeof asyncHooks
  'node:buffer': typeof buffer
  'node:crypto': typeof crypto
  'node:diagnostics_channel': typeof diagnostics
  'node:events': typeof events
  'node:fs': typeof fs
  'node:inspector': typeof inspector
  'node:module': typeof modules
  'node:net': typeof net
  'node:os': typeof os
  'node:path': typeof path
  'node:perf_hooks': typeof perfHooks
  'node:stream': typeof stream
  'node:timers': typeof timers
  'node:timers/promises': typeof timerPromises
  'node:url': typeof url
  'node:util': typeof util
  'node:vm': typeof vm
}

/** Node's `process`, or nothing in a browser. */
export const nodeProcess = (globalThis as { process?: Partial<NodeJS.Process> }).process

/** Next.js's edge runtime has a `process` whose methods only throw. */
const isEdge = 'EdgeRuntime' in globalThis

/** A Node built-in, or nothing in a browser. There is no import for a bundler to trip over. */
export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] | undefined {
  return isEdge ? undefined : (nodeProcess?.getBuiltinModule?.(name) as Builtins[Name] | undefined)
}

/** Tells a Proxy without running its traps. A browser cannot. */
export const isProxy = builtin('node:util')?.types.isProxy

/** Taken before a test can fake them. */
export const realTimers = shared('timers', () => {
  const timers = builtin('node:timers')
  const { setTimeout, clearTimeout } = timers ?? globalThis
  /** Runs a callback once every promise that can settle has. */
  const soon: (callback: () => void) => unknown = timers?.setImmediate ?? setTimeout
  return { setTimeout, clearTimeout, soon }
})
