/** Reads Jest's module registry, which holds what one test file has loaded. */
import { createRequire } from 'node:module'
import { dirname } from 'node:path'
import type { Modules } from '../misses/loaded.js'
import { folderWith } from './folders.js'

export function jestModules(): Modules | undefined {
  const { expect } = globalThis as { expect?: { getState(): { testPath?: string } } }
  const testFile = expect?.getState().testPath
  if (!testFile) return undefined
  // Inside Jest, this `require` has Jest's registry and resolver.
  const { cache } = createRequire(testFile)
  return {
    // Jest does not tell a test its `rootDir`. This is the default.
    get root() {
      return folderWith('package.json', dirname(testFile))
    },
    files() {
      const files = Object.keys(cache)
      const start = files.indexOf(testFile)
      // A set-up file comes before the test file and has no parent. An ES module never has one.
      return files.filter((file, index) => file !== testFile && ((start >= 0 && index > start) || cache[file]?.parent))
    },
    imported(specifier, importer) {
      try {
        return { exports: cache[createRequire(importer).resolve(specifier)]?.exports as unknown }
      } catch {
        return undefined
      }
    },
  }
}
