import { misuse } from '../base/errors.js'
import { shared } from '../base/store.js'
import { didYouMean, listNames } from '../base/suggest.js'
import type { FileRecord } from '../protocol.js'
import { formatInline } from '../report/format.js'
import { built, hasExportsOf, readBindings } from '../objects/files.js'
import { isObject, unwrap } from '../objects/members.js'
import { requireTarget } from './arguments.js'

const exposed = shared('exposed', () => new WeakMap<FileRecord, object>())

/** Names that `await`, printers and equality checks try on any object. */
const PROBES = /^(then|toJSON|constructor|default|asymmetricMatch|nodeType|__esModule|_isMockFunction|\$\$typeof|@@.*)$/

/**
 * The original, for a fake that builds on it. A call through it is neither mocked nor recorded, even in an auto-marked file.
 *
 * @example
 * fake(Prices, { of: (sku) => real(Prices).of(sku) * 2 })
 */
export function real<T>(target: T): T {
  return unwrap(target)
}

/**
 * The unexported top-level functions of an auto-marked module, to call or to mock. Give their signatures as the type argument.
 *
 * @example
 * const internals = expose<{ round(cents: number): number }>(Prices)
 * mock(internals, 'round', 0)
 */
export function expose<Functions extends object = Record<string, (...args: unknown[]) => unknown>>(
  module: object,
): Functions {
  const target = requireTarget(module, expose)
  const files = built.records.filter((candidate) => isFileOf(target, candidate))
  // A module that re-exports others holds their exports too, and is the last of them to load.
  const file = files.length > 1 ? files.findLast(({ reexports }) => reexports) : files[0]
  if (!file) {
    throw misuse(
      'expose() was given something that is not an auto-marked module. Import the file itself with `import * as`, not through a ' +
        'barrel, and add it to the `auto` option of the test build. It must export a function or an object, by which it is recognised.',
      expose,
    )
  }
  if (!exposed.has(file)) exposed.set(file, createFacade(file))
  return exposed.get(file) as Functions
}

function isFileOf(module: object, file: FileRecord): boolean {
  return Object.values(readBindings(file.exported)).some(isObject) && hasExportsOf(module, file)
}

function createFacade(file: FileRecord): object {
  const facade = Object.create(null, { [Symbol.toStringTag]: { value: 'Module' } }) as object
  const names = Object.entries(file.unexported()).flatMap(([name, value]) =>
    typeof value === 'function' ? [name] : [],
  )
  for (const name of names)
    Object.defineProperty(facade, name, { enumerable: true, get: () => file.unexported()[name] })
  return new Proxy(facade, {
    get(_, key) {
      if (typeof key === 'symbol' || key in facade || PROBES.test(key)) return Reflect.get(facade, key) as unknown
      const hint = key in file.exported() ? ' It is exported: use the module itself.' : didYouMean(key, names)
      throw misuse(
        `${file.path} has no unexported function ${formatInline(key)}.${hint} It has: ${listNames(names) || 'none'}.`,
      )
    },
  })
}
