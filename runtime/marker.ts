import type { Store } from './base/store.js'
import type { STORE_KEY } from './protocol.js'
import type { Running } from './scope/current.js'
import type { MarkerOptions } from './types/global-mock.js'

export type { GlobalMock, MarkerOptions } from './types/global-mock.js'

// Spelled out, because this entry point imports nothing.
const storeKey: typeof STORE_KEY = 'ts-mockable/store@1'

function untransformed<T>(marker: string, target: T): T {
  const store = (globalThis as Record<symbol, Store | undefined>)[Symbol.for(storeKey)]
  const running = store?.get('running') as Running | undefined
  if (running?.carrier?.get() ?? running?.soleTest) {
    throw new Error(
      `ts-mockable: ${marker}() ran inside a test without being transformed, so no mock can reach this call. ` +
        'Build this file with the ts-mockable plugin or transformer and `enable: true`, and check that ' +
        '`include` and `exclude` let it through.',
    )
  }
  return target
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
export function mockable<T>(target: T): T {
  return untransformed('mockable', target)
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
export function defmock<T>(target: T): () => T {
  return () => untransformed('defmock', target)
}
