import { callerOf, misuse } from '../base/errors.js'
import { asTool } from '../base/slots.js'
import { shared } from '../base/store.js'
import { modulesOf } from '../misses/modules.js'
import { formatInline } from '../report/format.js'
import { currentScope } from '../scope/current.js'
import { node } from '../wire/node.js'
import { canonical, resolveModule, rootsAbove } from '../wire/places.js'
import { setHooks } from './hooks.js'
import { projectRoots } from './link.js'
import { targetAt } from './targets.js'

/** By the id, the caller and the runner's root. */
const found = shared('remote ids', () => new Map<string, string>())

/**
 * A target in another process, which is not loaded here. `id` is a path from the project's root, a package, a built-in
 * module or `'globalThis'`. Mocks, fakes, expectations and assertions take it, and its members.
 *
 * @example
 * const Payments = remote<typeof import('../src/payments.js')>('src/payments.ts')
 * mock(Payments, 'charge', rejects(new Error('declined')))
 */
export function remote<T extends object = typeof globalThis>(id: 'globalThis'): T
/** A module. Its type is the original's: `typeof import('…')`, which loads nothing. */
export function remote<T extends object>(id: string): T
export function remote(id: string): object {
  if (typeof id !== 'string' || id === '')
    throw misuse(
      `remote() needs the path or name of a module, such as 'src/payments.ts', but got ${formatInline(id)}.`,
      remote,
    )
  setHooks()
  const scope = currentScope()
  const [caller, runnerRoot] = [callingFile(), scope && modulesOf(scope)?.root]
  const key = JSON.stringify([id, caller, runnerRoot])
  if (!found.has(key))
    found.set(
      key,
      asTool(() => find(id, caller, runnerRoot)),
    )
  return targetAt(canonical([found.get(key) as string]))
}

function callingFile(): string | undefined {
  const file = /^\s*at (?:.*\()?(.+):\d+:\d+\)?$/m.exec(callerOf(remote).stack ?? '')?.[1]
  return file?.startsWith('file:') ? node('node:url').fileURLToPath(file) : file
}

function find(id: string, caller: string | undefined, runnerRoot: string | undefined): string {
  const paths = node('node:path')
  const above = caller && paths.isAbsolute(caller) ? rootsAbove(paths.dirname(caller)) : []
  const roots = [...new Set([runnerRoot ?? [], above, process.cwd()].flat())]
  for (const root of roots) {
    const from = (specifier: string) => resolveModule(specifier, paths.join(root, 'package.json'))
    const path = `./${paths.relative(root, paths.resolve(root, id))}`
    const isPath = /^\.\.?[\\/]/.test(id) || paths.isAbsolute(id)
    const exists = () => node('node:fs').statSync(paths.resolve(root, id), { throwIfNoEntry: false })?.isFile()
    const module = isPath || exists() ? from(path) : (from(id) ?? from(path))
    if (module === undefined) continue
    for (const each of [root, ...(paths.isAbsolute(module) ? rootsAbove(paths.dirname(module)) : [])])
      projectRoots.add(each)
    return module
  }
  throw misuse(
    `remote(): ${JSON.stringify(id)} resolves to nothing from ${roots[0]}. Give a path from that folder, such as ` +
      "'src/payments.ts', the name of an installed package, a built-in module, or 'globalThis'.",
    remote,
  )
}
