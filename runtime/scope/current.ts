import { shared } from '../base/store.js'
import type { Carrier } from './carrier.js'
import { isWithin, type Scope } from './scope.js'

export interface Running {
  carrier: Carrier | undefined
  /** The running test, if it is not concurrent. */
  soleTest: Scope | undefined
  readonly tests: Set<Scope>
}

export const running = shared('running', (): Running => ({
  carrier: undefined,
  soleTest: undefined,
  tests: new Set(),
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
