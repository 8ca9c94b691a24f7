/** The slots that packages keep as they load: time, randomness, the console, the process, files and the network. */
import type { Callable } from '../base/invoke.js'
import { isFilling, slots } from '../base/slots.js'
import { submoduleOf } from '../objects/builtins.js'
import { isEnvironment } from '../objects/environment.js'
import type { Members } from '../objects/members.js'
import { fillEarly, fillEnvironment, put } from './fill.js'

const everyFunction = /^[a-z]/

/** `node:timers/promises` comes first, since `promisify(setTimeout)` gives what it holds. */
export const MODULES: Record<string, RegExp> = {
  'timers/promises': everyFunction,
  timers: /^(set|clear)[A-Z]/,
  fs: /^[a-z]|Stream$/,
  child_process: /^[a-z]|^ChildProcess$/,
  os: everyFunction,
  crypto: /^random/,
  dns: /^(lookup|resolve|reverse)/,
  dgram: /^createSocket$/,
  net: /^(connect|create\w+)$/,
  tls: /^(connect|createServer)$/,
  http: /^(request|get|createServer)$/,
  https: /^(request|get|createServer)$/,
  http2: /^(connect|create\w+)$/,
}

export function fillModule(name: string, module: object): void {
  const wanted = MODULES[name] as RegExp
  const submodule = name === 'fs' || name === 'dns' ? submoduleOf(module) : undefined
  const purpose = name === 'fs' || name === 'child_process' ? 'effect' : 'other'
  for (const owner of submodule ? [module, submodule] : [module])
    for (const key of Object.keys(owner)) if (wanted.test(key)) fillEarly(owner, key, purpose)
  if (name === 'timers/promises') fillAll((module as Members).scheduler, ['wait', 'yield'])
}

function fillAll(owner: unknown, keys: string[]): void {
  for (const key of owner ? keys : []) fillEarly(owner as object, key)
}

const words = (text: string) => text.split(' ')

export function fillGlobals(): void {
  fillAll(globalThis, words('setTimeout setInterval setImmediate clearTimeout clearInterval clearImmediate'))
  fillAll(globalThis, words('requestAnimationFrame cancelAnimationFrame fetch'))
  fillEarly(globalThis, 'Date')
  fillAll(Date, ['now'])
  for (const each of [performance, process.getBuiltinModule('node:perf_hooks').performance]) fillAll(each, ['now'])
  fillAll(globalThis.AbortSignal, ['timeout'])
  fillAll(Math, ['random'])
  fillAll(globalThis.crypto, ['getRandomValues', 'randomUUID'])
  fillAll(console, words('log info warn error debug trace dir table assert group groupCollapsed groupEnd'))
  fillAll(process, words('exit abort kill cwd chdir hrtime uptime memoryUsage cpuUsage emitWarning'))
  fillEnvironment()
  letEnvironmentBeCloned()
}

/** A proxy cannot be cloned. */
function letEnvironmentBeCloned(): void {
  const original = globalThis.structuredClone as Callable | undefined
  if (!original || isFilling(original)) return
  const filling = new Proxy(original, {
    apply: (_, thisArg, args: unknown[]) =>
      Reflect.apply(original, thisArg, isEnvironment(args[0]) ? args.with(0, { ...(args[0] as object) }) : args),
  })
  slots.filled.set(filling, { original, isLate: false })
  put(globalThis, 'structuredClone', filling)
}
