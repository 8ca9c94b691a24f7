/** What `fake` and `stub` share: reading an implementation against its original. */
import { findMismatch, mockedNames } from '../rules/global-mock.js'
import { isPlain } from '../history/snapshot.js'
import { has, peek, type Members } from '../objects/members.js'
import { misuse, type Entry } from '../base/errors.js'
import { readOptions, requireTarget } from './arguments.js'

/**
 * Options of `fake` and `stub`.
 *
 * @example
 * fake(Mailer, FakeMailer, { strict: true })
 * fake(Logger, {}, { blank: true })
 * fake(fs, memfs(files).fs, { loose: true })
 */
export interface FakeOptions {
  /** A function that the implementation leaves out, at any depth, throws instead of falling through to the original. */
  strict?: boolean
  /** What the implementation leaves out does nothing: a function returns `undefined`, and a class has such methods. */
  blank?: boolean
  /** Takes someone else's fake as it is, with no check of its names or types. */
  loose?: boolean
}

/** What becomes of a function that an implementation leaves out. With `'doubted'`, the real one runs, with a warning. */
export type LeftOut = 'real' | 'doubted' | 'refused' | 'blank'

export function readImplementation(original: object, implementation: unknown, options: unknown, entry: Entry) {
  const impl = requireTarget(implementation, entry) as Members
  const flags = readOptions(options, ['strict', 'blank', 'loose'], entry)
  for (const [name, value = false] of Object.entries(flags)) {
    if (typeof value !== 'boolean') throw misuse(`${entry.name}(): \`${name}\` must be true or false.`, entry)
  }
  const { strict, blank, loose } = flags
  if (strict && blank) {
    throw misuse(
      `${entry.name}(): what is left out can throw (\`strict\`) or do nothing (\`blank\`). Choose one.`,
      entry,
    )
  }
  const mismatch = loose ? undefined : findMismatch(original, impl)
  if (mismatch) throw misuse(`${entry.name}(): the implementation ${mismatch}`, entry)
  const leftOut: LeftOut = strict ? 'refused' : blank ? 'blank' : loose && strict === undefined ? 'doubted' : 'real'
  return { impl, leftOut, isLoose: loose === true, supplied: suppliedBy(impl, original) }
}

export const suppliedBy = (impl: object, original: object): string[] =>
  mockedNames(impl).filter((key) => has(original, key))

/** An object whose methods may do things, unlike an array, a Map or a Date. */
export function isService(value: unknown): value is object {
  return !/^\[object (Undefined|Null|String|Number|Boolean|Symbol|BigInt|\w*Function|\w*Array|\w*(Map|Set)|Date|RegExp|Promise|URL)\]$/.test(
    Object.prototype.toString.call(value),
  )
}

/** Among its members, or in the plain objects among them. */
export function holdsFunctions(object: object, namesOf: (each: object) => string[], seen = new Set<object>()): boolean {
  seen.add(object)
  return namesOf(object).some((key) => {
    const value = peek(object, key)
    return (
      typeof value === 'function' ||
      (isService(value) && isPlain(value) && !seen.has(value) && holdsFunctions(value, namesOf, seen))
    )
  })
}
