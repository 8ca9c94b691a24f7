/** `mocha --require ts-mockable/mocha`. It finds the Mocha that is running, and follows each of its runs. */
import { realpathSync } from 'node:fs'
import { createRequire } from 'node:module'
import { resolve } from 'node:path'
import { misuse } from '../base/errors.js'
import { shared } from '../base/store.js'
import { enterScopes, followRun } from './mocha-scopes.js'
import type { Mocha } from './mocha-types.js'

/** Mocha's command and its workers lie inside its package. Another program, such as an editor's, uses the project's. */
function findMocha(): Mocha {
  for (const from of [() => realpathSync(process.argv[1] ?? ''), () => resolve('package.json')]) {
    try {
      const found = createRequire(from())('mocha') as Mocha | { default: Mocha }
      return 'Runner' in found ? found : found.default
    } catch (error) {
      if (!['MODULE_NOT_FOUND', 'ENOENT'].includes((error as { code: string }).code)) throw error
    }
  }
  throw misuse(
    `ts-mockable/mocha found no Mocha from ${process.cwd()}. Install mocha, and run \`mocha --require ts-mockable/mocha\`.`,
  )
}

// A root hook would not do: it cannot wrap a test, nor fail one that has been reported.
shared('mocha', () => {
  const { Runnable, Runner } = findMocha()
  enterScopes(Runnable.prototype)
  const { run } = Runner.prototype
  Runner.prototype.run = function (done, given) {
    followRun(this, given?.options?.require ?? [])
    return run.call(this, done, given)
  }
})
