import { shared } from '../base/store.js'

/** Owns the mocks and calls of one suite, one attempt at a test, or one `isolated` block. */
export interface Scope {
  readonly kind: 'suite' | 'test' | 'block'
  /** As it reads in a message: `test "sends mail"`. */
  readonly name: string
  parent: Scope | undefined
  concurrent: boolean
  ended: boolean
  /** Adopts late calls; set by `share()`. */
  shares: boolean
  /** Belongs to `cache.ts`. */
  stamp: number
  /** What each feature keeps here. See `perScope`. */
  slots: unknown[]
  /** Run when the scope ends, last first. What they throw fails the scope. */
  finalizers: (() => void)[]
}

export function isWithin(scope: Scope | undefined, outer: Scope): boolean {
  for (let inner = scope; inner; inner = inner.parent) if (inner === outer) return true
  return false
}

/** The test that a scope is, or is a block of. */
export function testOf(scope: Scope | undefined): Scope | undefined {
  let test = scope
  while (test?.kind === 'block') test = test.parent
  return test?.kind === 'test' ? test : undefined
}

/** The outermost scope around this one: under a runner, the test file's. */
export function rootOf(scope: Scope): Scope {
  return scope.parent ? rootOf(scope.parent) : scope
}

const slotNames = shared('scope slots', (): string[] => [])

/** One feature's state in each scope. It is made on first use, and freed when the scope ends. */
export function perScope<T>(name: string, create: (scope: Scope) => T) {
  const index = slotNames.includes(name) ? slotNames.indexOf(name) : slotNames.push(name) - 1
  return {
    peek: (scope: Scope) => scope.slots[index] as T | undefined,
    of: (scope: Scope) => (scope.slots[index] ??= create(scope)) as T,
  }
}
