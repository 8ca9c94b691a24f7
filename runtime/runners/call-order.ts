/** A spy and a runner's mock function number their calls separately, so no matcher can tell which came first. */
import { misuse } from '../base/errors.js'
import { shared } from '../base/store.js'
import { isObject, type Members } from '../objects/members.js'

const guarded = shared('order matchers', () => new WeakSet<object>())

const isSpy = (value: unknown) => isObject(value) && Symbol.for('ts-mockable.spy') in value

export function guardVitestCallOrder(assertions: object): void {
  guardCallOrder(assertions, (assertion, [other]) => [(assertion as { _obj: unknown })._obj, other])
}

/** Jest has such matchers only from a package such as jest-extended. */
export function guardJestCallOrder(): void {
  const state = (globalThis as Members)[Symbol.for('$$jest-matchers-object')] as { matchers?: object } | undefined
  guardCallOrder(state?.matchers ?? {}, (_, args) => args)
}

/** Makes the order matchers refuse such a pair. It is done for each test, since `expect.extend` may replace them. */
function guardCallOrder(matchers: object, pairOf: (self: unknown, args: unknown[]) => unknown[]): void {
  for (const name of ['toHaveBeenCalledBefore', 'toHaveBeenCalledAfter']) {
    const matcher = (matchers as Members)[name]
    if (typeof matcher !== 'function' || guarded.has(matcher)) continue
    const guard = new Proxy(matcher, {
      apply(_, self, args: unknown[]) {
        const [a, b] = pairOf(self, args)
        if (isSpy(a) === isSpy(b)) return Reflect.apply(matcher, self, args) as unknown
        throw misuse(
          `${name}() cannot order a spy() and a vi.fn() or jest.fn(), because each counts its calls separately. ` +
            "Make the other function with stub({ fn }), and compare with spy(thatStub, 'fn') or use assertOrder().",
        )
      },
    })
    guarded.add(guard)
    ;(matchers as Members)[name] = guard
  }
}
