/** What is loaded in this process, for a runner that leaves loading to Node. */
import { createRequire } from 'node:module'
import { resolve } from 'node:path'
import type { Modules } from '../misses/modules.js'
import { folderWith } from './folders.js'
import { isAutoMarked, listScripts, scriptIdOf, type Script } from './scripts.js'
import { pickImported } from './specifiers.js'

export function processModules(): Modules {
  // The test file, and whatever `--import` or `--require` names.
  const entries = [...process.argv, ...process.execArgv].map((arg) => resolve(arg.replace(/^--[\w-]+=/, '')))
  const root = folderWith('tsconfig.json', process.cwd())
  let scripts: Map<string, Script> | undefined
  const files = () => [...new Set([...(scripts ??= listScripts()).values()].map(({ file }) => file))]
  return {
    root,
    testFile: resolve(process.argv[1] ?? ''),
    isAutoMarked: (file) => isAutoMarked(file, scripts),
    files: () => files().filter((file) => !entries.includes(file)),
    imported(specifier, importer) {
      const file = pickImported(specifier, importer, files())
      if (!file) return undefined
      const required = createRequire(importer).cache[file]
      if (required) return { exports: required.exports as unknown }
      return { declares: (fn) => scripts?.get(scriptIdOf(fn) ?? '')?.file === file }
    },
  }
}
