/** Reads Jest's module registry, which holds what one test file has loaded. */
import { createRequire } from 'node:module'
import { dirname } from 'node:path'
import vm from 'node:vm'
import type { Modules } from '../misses/modules.js'
import { folderWith } from './folders.js'
import { isAutoMarked, listScripts, scriptIdOf, type Script } from './scripts.js'

export function jestModules(): Modules | undefined {
  const { expect } = globalThis as { expect?: { getState(): { testPath?: string } } }
  const testFile = expect?.getState().testPath
  if (!testFile) return undefined
  // Inside Jest, this `require` has Jest's registry and resolver.
  const { cache } = createRequire(testFile)
  // An older Jest keeps ES modules out of that registry.
  const isHidden = !(testFile in cache)
  let scripts: Map<string, Script> | undefined
  const hiddenFiles = () => filesAfter(testFile, (scripts ??= listScripts()))
  return {
    // Jest does not tell a test its `rootDir`. This is the default.
    get root() {
      return folderWith('package.json', dirname(testFile))
    },
    testFile,
    // Only an ES module can wait for an import, and Jest may list it all the same.
    isAutoMarked: (file) => 'SourceTextModule' in vm && isAutoMarked(file, (scripts ??= listScripts())),
    files() {
      if (isHidden) return hiddenFiles()
      const files = Object.keys(cache)
      const start = files.indexOf(testFile)
      // A set-up file comes before the test file and has no parent. An ES module never has one.
      return files.filter((file, index) => file !== testFile && ((start >= 0 && index > start) || cache[file]?.parent))
    },
    imported(specifier, importer) {
      try {
        const file = createRequire(importer).resolve(specifier)
        if (!isHidden || file in cache) return { exports: cache[file]?.exports as unknown }
        return { declares: (fn) => scripts?.get(scriptIdOf(fn) ?? '')?.file === file }
      } catch {
        return undefined
      }
    },
  }
}

/** What was compiled in the test file's realm after it, and so was not loaded by a set-up file. Ids count upwards. */
function filesAfter(testFile: string, scripts: Map<string, Script>): string[] {
  const inOrder = [...scripts].sort(([a], [b]) => Number(a) - Number(b)).map(([, script]) => script)
  const start = inOrder.findLastIndex(({ file }) => file === testFile)
  return inOrder.slice(start + 1).flatMap(({ file, realm }) => (realm === inOrder[start]?.realm ? [file] : []))
}
