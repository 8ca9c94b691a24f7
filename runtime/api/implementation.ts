/** What `fake` and `stub` share: reading an implementation against its original. */
import { findMismatch, mockedNames } from '../rules/global-mock.js'
import { has, type Members } from '../target/members.js'
import { misuse, type Entry } from '../base/errors.js'
import { readOptions, requireTarget } from './arguments.js'

/**
 * Options of `fake` and `stub`.
 *
 * @example
 * fake(Mailer, FakeMailer, { strict: true })
 */
export interface FakeOptions {
  /** A function that the implementation leaves out, at any depth, throws instead of falling through to the original. */
  strict?: boolean
}

export function readImplementation(original: object, implementation: unknown, options: unknown, entry: Entry) {
  const impl = requireTarget(implementation, entry) as Members
  const { strict = false } = readOptions(options, ['strict'], entry)
  if (typeof strict !== 'boolean') throw misuse(`${entry.name}(): \`strict\` must be true or false.`, entry)
  const mismatch = findMismatch(original, impl)
  if (mismatch) throw misuse(`${entry.name}(): the implementation ${mismatch}`, entry)
  return { impl, strict, supplied: mockedNames(impl).filter((key) => has(original, key)) }
}

/** An object whose methods may do things, unlike an array, a Map or a Date. */
export function isService(value: unknown): value is object {
  return !/^\[object (Undefined|Null|String|Number|Boolean|Symbol|BigInt|\w*Function|\w*Array|\w*(Map|Set)|Date|RegExp|Promise|URL)\]$/.test(
    Object.prototype.toString.call(value),
  )
}
