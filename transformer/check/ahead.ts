/** Runs a build's first check in another thread, beside the bundler's own work. */
import { availableParallelism } from 'node:os'
import { join } from 'node:path'
import { Worker } from 'node:worker_threads'
import type { Settings } from '../options.js'
import { PACKAGE_ROOT } from '../project/disk.js'
import type { Checker, Round } from './checker.js'
import type { Workspace } from '../project/workspace.js'

export interface Task {
  readonly settings: Settings
  readonly root: string
  readonly tsconfig: string | undefined
  readonly file: string
}

/** Returns how to wait for it. If the thread fails, the checker does the work itself when asked, and says why. */
export function checkAhead(
  { settings, root, tsconfig }: Workspace,
  checker: Checker,
  file: string,
): () => Promise<void> {
  if (!settings.check || availableParallelism() < 2 || checker.knows(file)) return () => Promise.resolve()
  const workerData: Task = { settings, root, tsconfig, file }
  const worker = new Worker(join(PACKAGE_ROOT, 'dist', 'esm', 'check-thread.js'), { workerData, execArgv: [] })
  const result = new Promise<Round | undefined>((resolve) => {
    worker.once('message', resolve)
    for (const event of ['error', 'exit']) worker.once(event, () => resolve(undefined))
  })
  // A build that fails early need not wait.
  worker.unref()
  return async () => {
    worker.ref()
    const round = await result
    if (round) checker.add(round, file)
  }
}
