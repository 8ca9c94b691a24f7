import { findMismatch, mockedNames } from '../core/global-mock.js'
import { rootPlace } from '../core/place.js'
import { has, isGuarded, isModule, memberNames, peek, type Members } from '../core/target.js'
import { createView } from '../core/view.js'
import { misuse, type Entry } from '../report/errors.js'
import type { Fitting } from '../types/global-mock.js'
import { readOptions, requireScope, requireTarget } from './arguments.js'
import { toRespond } from './respond.js'
import { doubles, install, restorable, type Restorable } from './rules.js'

/**
 * Options of `fake` and `stub`.
 *
 * @example
 * fake(Mailer, FakeMailer, { strict: true })
 */
export interface FakeOptions {
  /** A function that the implementation leaves out throws, instead of falling through to the original. */
  strict?: boolean
}

/**
 * Answers every marked use of `target` from `implementation` until the scope ends. It is checked like a global mock.
 *
 * @example
 * fake(Mailer, { send: async () => {} }, { strict: true })
 */
export function fake<T extends object, Impl extends object>(
  target: T,
  implementation: Fitting<T, Impl>,
  options?: FakeOptions,
): Restorable {
  const scope = requireScope(fake)
  const original = requireTarget(target, fake)
  const { impl, supplied, refused } = readImplementation(original, implementation, options, fake)
  const add = (key: string, answer: ReturnType<typeof toRespond>) =>
    [scope, install(scope, { target: original, key, accepts: undefined, maxTurns: Infinity, answer })] as const
  return restorable([
    // Read at each use, so that a fake's getters and changing state stay live.
    ...supplied.map((key) => add(key, (request, turn) => toRespond(impl[key], impl)(request, turn))),
    ...refused.map((key) => add(key, refusal(key, fake))),
  ])
}

/**
 * A free-standing double, to pass as a parameter. Its calls are recorded, and it can be mocked and asserted on, with no
 * marker. Given an original, it is checked like a global mock, and what it leaves out is the original's.
 *
 * @example
 * const logger = stub({ warn(_message: string) {} })
 * const mailer = stub(Mailer, { send: async () => {} }, { strict: true })
 * assertCalled(logger, 'warn')
 */
export function stub<T extends object>(implementation: T): T
export function stub<T extends object>(implementation: Partial<T>): T
export function stub<T extends object, Impl extends object>(
  original: T,
  implementation: Fitting<T, Impl>,
  options?: FakeOptions,
): T
export function stub(...given: unknown[]): object {
  const original = requireTarget(given[0], stub)
  if (given.length === 1 && typeof original === 'function') {
    throw misuse('stub() takes an object of functions. For a lone function, write stub({ onDone }).onDone.', stub)
  }
  const { impl, supplied, refused } = readImplementation(
    original,
    given.length === 1 ? original : given[1],
    given[2],
    stub,
  )
  const double = Object.create(
    typeof original === 'function' || isModule(original)
      ? Object.prototype
      : (Object.getPrototypeOf(original) as object | null),
  ) as object
  for (const key of memberNames(original)) {
    if (refused.includes(key))
      Object.defineProperty(double, key, { configurable: true, enumerable: true, value: refusal(key, stub) })
    else forward(double, key, supplied.includes(key) ? impl : (original as Members))
  }
  for (const key of [Symbol.iterator, Symbol.asyncIterator, ...Object.getOwnPropertySymbols(impl)]) {
    if (key !== Symbol.toStringTag && (key in impl || key in original))
      forward(double, key, key in impl ? impl : (original as Members))
  }
  doubles.add(double)
  return createView(rootPlace(double, { at: 'a stub' }))
}

/** Functions get an identity of their own, so that a mock of the original is not also a mock of the double. */
function forward(double: object, key: PropertyKey, source: Members): void {
  const fn = peek(source, key)
  const own =
    typeof fn === 'function' && new Proxy(fn, { apply: (_, __, args) => Reflect.apply(fn, source, args) as unknown })
  Object.defineProperty(double, key, {
    configurable: true,
    enumerable: true,
    ...(own
      ? { value: own, writable: true }
      : { get: () => source[key], set: (value: unknown) => (source[key] = value) }),
  })
}

function readImplementation(original: object, implementation: unknown, options: unknown, entry: Entry) {
  const impl = requireTarget(implementation, entry) as Members
  const { strict = false } = readOptions(options, ['strict'], entry)
  if (typeof strict !== 'boolean') throw misuse(`${entry.name}(): \`strict\` must be true or false.`, entry)
  const mismatch = findMismatch(original, impl)
  if (mismatch) throw misuse(`${entry.name}(): the implementation ${mismatch}`, entry)
  const supplied = mockedNames(impl).filter((key) => has(original, key))
  if (entry === fake && supplied.length === 0 && !strict) {
    throw misuse(
      'fake(): the implementation is empty, so it would change nothing. Give it a member, or pass { strict: true }.',
      entry,
    )
  }
  const isLeftOut = (key: string) =>
    !supplied.includes(key) && !isGuarded(original, key) && typeof peek(original, key) === 'function'
  return { impl, supplied, refused: strict ? memberNames(original).filter(isLeftOut) : [] }
}

function refusal(key: string, entry: Entry): () => never {
  return function () {
    throw misuse(
      `${key} was called, but the strict ${entry.name} leaves it out. Add it to the ${entry.name}, mock it, or drop \`strict\`.`,
    )
  }
}
