import type { Store } from './base/store.js'
import type { STORE_KEY } from './protocol.js'
import type { setUpAdvice } from './runners/presence.js'
import type { running as Running } from './scope/current.js'
import type { MarkerOptions } from './types/global-mock.js'

export type { GlobalMock, MarkerOptions } from './types/global-mock.js'

// Spelled out, because this entry point imports nothing.
const storeKey: typeof STORE_KEY = 'ts-mockable/store@1'

const globals = globalThis as Record<PropertyKey, unknown>

function isInScope(store: Store | undefined): boolean {
  const running = store?.get('running') as typeof Running | undefined
  return (running?.carrier?.get() ?? running?.soleTest) !== undefined
}

/** What the runner lacks, or nothing if there is none. */
function findMissingSetUp(store: Store | undefined): string | undefined {
  // By the globals of Vitest's and Jest's test code. A process that a test starts would inherit a variable, but not these.
  if ('__vitest_worker__' in globals || Symbol.for('jest-native-promise') in globals) {
    return (
      'Add the ts-mockable plugin or Jest preset to the config that runs this test: a separate vitest.config, ' +
      'or an entry of `projects`, does not inherit it.'
    )
  }
  return (store?.get('set-up advice') as typeof setUpAdvice | undefined)?.()
}

/** An installed package's global mocks are for its own tests, not for those of its users. */
function isCalledByPackage(entry: (...args: never[]) => unknown): boolean {
  const trace: { stack?: string } = {}
  Error.captureStackTrace?.(trace, entry)
  return /[\\/]node_modules[\\/]/.test(String(trace.stack).split('\n')[1] ?? '')
}

function refuseInTests(marker: string, entry: (...args: never[]) => unknown, options?: { by?: unknown }): void {
  const store = globals[Symbol.for(storeKey)] as Store | undefined
  const setUp = options?.by !== undefined && findMissingSetUp(store)
  if (setUp && !isCalledByPackage(entry)) {
    throw new Error(
      `ts-mockable: ${marker}() ran inside a test without being transformed, so the real code would run in place of its ` +
        `\`by\`. ${setUp} Check too that \`include\` and \`exclude\` let this file through.`,
    )
  }
  if (isInScope(store)) {
    throw new Error(
      `ts-mockable: ${marker}() ran inside a test without being transformed, so no mock can reach this call. ` +
        'Build this file with the ts-mockable plugin or transformer and `enable: true`, and check that ' +
        '`include` and `exclude` let it through.',
    )
  }
}

/**
 * Marks a call that tests may mock. A production build leaves only the target.
 *
 * @example
 * mockable(Mailer).send(to)
 * mockable(Mailer, { by: FakeMailer }).send(to) // FakeMailer answers in every test
 * mockable(send)(to) // `send` is a named or default import
 */
export function mockable<T>(target: T): T
/** Marks a call, and names its global mock. */
export function mockable<T, Mock = unknown>(target: T, options: MarkerOptions<T, Mock>): T
export function mockable<T>(target: T, options?: object): T {
  refuseInTests('mockable', mockable, options)
  return target
}

/**
 * Names a marker once for a whole file. A production build drops the declaration and puts the target at each use.
 *
 * @example
 * const mailer = defmock(Mailer, { by: FakeMailer })
 * mailer().send(to)
 */
export function defmock<T>(target: T): () => T
/** Names a marker, with its global mock. */
export function defmock<T, Mock = unknown>(target: T, options: MarkerOptions<T, Mock>): () => T
export function defmock<T>(target: T, options?: object): () => T {
  return function marker() {
    refuseInTests('defmock', marker, options)
    return target
  }
}
