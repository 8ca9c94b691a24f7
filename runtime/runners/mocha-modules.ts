/** What is loaded under Mocha, where all the test files of a run share one process. */
import { resolve } from 'node:path'
import type { Modules } from '../misses/modules.js'
import type { Suite } from './mocha-types.js'
import { processModules } from './process-modules.js'

const filesOf = ({ file, tests, suites }: Suite): string[] => [
  ...[file, ...tests.map((test) => test.file)].flatMap((name) => name ?? []),
  ...suites.flatMap(filesOf),
]

export function mochaModules(root: Suite, required: string[], runningFile: () => string | undefined): Modules {
  const modules = processModules()
  const setupFiles = [...new Set([...required, ...filesOf(root)])].map((file) => resolve(file))
  return {
    ...modules,
    get testFile() {
      return runningFile() ?? ''
    },
    setupFiles,
    files: () => modules.files().filter((file) => !setupFiles.includes(file)),
  }
}
