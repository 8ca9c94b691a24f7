/** Libraries that most test runs never need, loaded on first use. */
import type * as diffSequences from '@jest/diff-sequences'
import type * as fakeTimers from '@sinonjs/fake-timers'
import type * as prettyFormat from 'pretty-format'
import type { SourceReader } from '../protocol.js'
import { builtin } from './builtin.js'
import { misuse } from './errors.js'
import { asTool } from './slots.js'
import { shared } from './store.js'

interface Libraries {
  '@jest/diff-sequences': typeof diffSequences
  '@sinonjs/fake-timers': typeof fakeTimers
  'pretty-format': typeof prettyFormat
}

/** Where nothing can be loaded at run time, `test-bundled.ts` fills this in. */
export const libraries = shared('libraries', (): Partial<Libraries> => ({}))

export function library<Name extends keyof Libraries>(name: Name): Libraries[Name] {
  return (libraries[name] ??= load(name) as Libraries[Name])
}

export function askSourceReader<T>(ask: (reader: SourceReader) => T): T {
  return asTool(() => ask(load('../cjs/source-reader.js') as SourceReader))
}

/** Through Node's own loader. Jest's loads again for each test file, and refuses to once any concurrent test has ended. */
function load(name: string): unknown {
  const main = builtin('node:vm')?.runInThisContext('process') as NodeJS.Process | undefined
  if (main) return main.getBuiltinModule('node:module').createRequire(import.meta.url)(name)
  throw misuse(
    `${name} cannot be loaded here. Bundle ts-mockable/test with the "browser" or "module" export condition.`,
  )
}
