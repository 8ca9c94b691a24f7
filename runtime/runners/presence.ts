/**
 * Tells a marker that no build has transformed that it is running in a test, under a runner that we were not set up for.
 * That this library has loaded is not enough: where production runs the source, a global mock's file may import it.
 */
import { nodeProcess } from '../base/builtin.js'
import { shared } from '../base/store.js'

const globals = globalThis as Record<string, unknown>

const TEST_SCRIPT = /[._](test|spec)\.[cm]?[jt]sx?$/
const MOCHA_SCRIPT = /[\\/](node_modules[\\/]mocha[\\/]|\.?bin[\\/]_?mocha(\.js)?$)/

/** No sign is a variable, which a process that a test starts would inherit. */
function findSetUp(): string | undefined {
  const { argv, versions, moduleLoadList } = (nodeProcess ?? {}) as Partial<
    NodeJS.Process & { moduleLoadList: string[] }
  >
  const main = argv?.[1] ?? ''
  if (versions?.bun)
    return TEST_SCRIPT.test(main)
      ? 'Bun cannot make a test build: run the tests under Node, or build them first with `enable: true`.'
      : undefined
  if (MOCHA_SCRIPT.test(main)) return 'Run Mocha with `--require ts-mockable/register --require ts-mockable/mocha`.'
  const isTest =
    TEST_SCRIPT.test(main) ||
    moduleLoadList?.includes('NativeModule internal/test_runner/harness') ||
    (typeof globals.describe === 'function' && typeof globals.it === 'function')
  return isTest ? 'Run Node with `--import ts-mockable/register`, or build the tests with `enable: true`.' : undefined
}

/** The set-up that this process's runner needs, or nothing if it runs no tests. `marker.ts` reads it from the store. */
export const setUpAdvice = shared('set-up advice', () => findSetUp)
