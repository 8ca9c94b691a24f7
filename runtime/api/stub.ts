import { misuse } from '../base/errors.js'
import { isPlain } from '../history/snapshot.js'
import { doubt, refuse } from '../misses/refusals.js'
import { createProxy } from '../calls/proxy.js'
import { rootAccess } from '../calls/walk.js'
import { isGuarded, isModule, memberNames, peek, unwrap, type Members } from '../objects/members.js'
import type { Faking } from '../types/answers.js'
import { requireTarget } from './arguments.js'
import { blankInstance, blankResult } from './blank.js'
import { holdsFunctions, isService, readImplementation, type FakeOptions, type LeftOut } from './implementation.js'
import { doubles } from './rules.js'

/**
 * A free-standing double, to pass as a parameter. Its calls are recorded, and it can be mocked and asserted on, with no
 * marker; so can a nested object of functions. Given an original, it is checked like a global mock, and what it leaves
 * out is the original's.
 *
 * @example
 * const logger = stub({ warn(_message: string) {} })
 * const mailer = stub(Mailer, { send: async () => {} }, { strict: true })
 * assertCalled(logger, 'warn')
 */
export function stub<T extends object>(implementation: T): T
export function stub<T extends object>(implementation: Partial<T>): T
export function stub<T extends object, Impl extends object, Loose extends boolean = false>(
  original: T,
  implementation: Faking<T, Impl, Loose>,
  options?: FakeOptions & { loose?: Loose },
): T
export function stub(...given: unknown[]): object {
  const original = requireTarget(given[0], stub)
  if (given.length === 1 && typeof original === 'function') {
    throw misuse('stub() takes an object of functions. For a lone function, write stub({ onDone }).onDone.', stub)
  }
  const { impl, leftOut, supplied } = readImplementation(
    original,
    given.length === 1 ? original : given[1],
    given[2],
    stub,
  )
  return createDouble(original as Members, impl, supplied, leftOut)
}

function createDouble(original: Members, impl: Members, supplied: PropertyKey[], leftOut: LeftOut): object {
  const isInstance = typeof original !== 'function' && !isModule(original)
  const double = Object.create(
    isInstance ? (Object.getPrototypeOf(original) as object | null) : Object.prototype,
  ) as object
  const proxy = createProxy(rootAccess(double, { at: 'a stub' }))
  const symbols = [Symbol.iterator, Symbol.asyncIterator, ...Object.getOwnPropertySymbols(impl)].filter(
    (key) => key !== Symbol.toStringTag && (key in impl || key in original),
  )
  for (const key of [...memberNames(original), ...symbols]) {
    const isSupplied = typeof key === 'symbol' ? key in impl : supplied.includes(key)
    const source = isSupplied ? impl : original
    // A literal's methods call each other through the double. An instance needs itself, for its private fields.
    const member = forward(source, key, isPlain(source) ? proxy : source, isSupplied ? 'real' : leftOut)
    Object.defineProperty(double, key, { ...member, configurable: true, enumerable: true })
  }
  doubles.add(double)
  return proxy
}

const isReal = (leftOut: LeftOut) => leftOut === 'real' || leftOut === 'doubted'

/** Functions get an identity of their own, so that a mock of the original is not also a mock of the double. */
function forward(source: Members, key: PropertyKey, thisArg: object, leftOut: LeftOut): PropertyDescriptor {
  const fn = peek(source, key)
  if (typeof fn === 'function') {
    const refusal = () => refuse({ target: source, key }, 'stub')
    const apply = (_: unknown, __: unknown, args: unknown[]) => Reflect.apply(fn, thisArg, args) as unknown
    const construct = (_: unknown, __: unknown, subclass: unknown) => {
      const instance = blankInstance(fn, subclass)
      doubles.add(unwrap(instance))
      return instance
    }
    const lacks = () => doubt({ target: source, key }, 'stub')
    const traps: Record<LeftOut, ProxyHandler<typeof fn>> = {
      real: { apply },
      doubted: {
        apply: (...call) => (lacks(), apply(...call)),
        construct: (...call) => (lacks(), Reflect.construct(...call) as object),
      },
      refused: { apply: refusal, construct: refusal },
      blank: { apply: () => blankResult(fn), construct },
    }
    return { writable: true, value: new Proxy(fn, traps[leftOut]) }
  }
  if (leftOut === 'blank' && isGuarded(source, key)) return { writable: true, value: undefined }
  const nested = new WeakMap<object, object>()
  return {
    set: (value: unknown) => (source[key] = value),
    get() {
      const value = source[key]
      // Plain data keeps its identity.
      if (!isService(value) || !(isPlain(value) ? holdsFunctions(value, Object.keys) : !isReal(leftOut))) return value
      if (!nested.has(value)) nested.set(value, createDouble(value as Members, {}, [], leftOut))
      return nested.get(value)
    },
  }
}
