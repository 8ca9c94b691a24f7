/** The parts of Mocha that the adapter uses. */
export type Done = (error?: unknown, ...rest: unknown[]) => void

export interface Suite {
  title: string
  file?: string
  parent?: Suite
  suites: Suite[]
  tests: Runnable[]
  _createHook(title: string): Runnable
}

/** A test or a hook. */
export interface Runnable {
  title: string
  file?: string
  parent: Suite
  err?: unknown
  retries(): number
  currentRetry(): number
  run: (this: Runnable, done: Done) => unknown
}

export interface Runner {
  suite: Suite
  run: (this: Runner, done?: unknown, given?: { options?: { require?: string[] } }) => unknown
  emit: (event: string, ...args: unknown[]) => boolean
  fail(test: Runnable, error: unknown): void
  runTest(done: Done): void
  hookUp(name: string, done: Done): void
}

export interface Mocha {
  Runnable: { prototype: Runnable }
  Runner: { prototype: Runner }
}
