import { shared } from '../base/store.js'
import { createCarrier, type Carrier } from './carrier.js'
import { isWithin, type Scope } from './scope.js'

export const running = shared('running', () => ({
  carrier: undefined as Carrier | undefined,
  /** The running test, if it is not concurrent. */
  soleTest: undefined as Scope | undefined,
  tests: new Set<Scope>(),
  /** What to do about a call outside any scope, from a runner whose hooks do not all have one. */
  noScopeAdvice: undefined as string | undefined,
}))

/** The scope that the running code belongs to. It may have ended. */
export function currentScope(): Scope | undefined {
  const carried = running.carrier?.get()
  const sole = running.soleTest
  if (!sole || carried === sole) return carried
  if (!carried) return sole
  if (carried.ended) return sole.shares && !isWithin(carried, sole) ? sole : carried
  return carried.kind === 'suite' && isWithin(sole, carried) ? sole : carried
}

export const carrier = (): Carrier => (running.carrier ??= createCarrier())

export const runIn = <T>(scope: Scope | undefined, fn: () => T): T => carrier().run(scope, fn)
