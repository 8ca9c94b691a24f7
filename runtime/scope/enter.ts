import { createCarrier, type Carrier } from './carrier.js'
import { running } from './current.js'
import type { Scope } from './scope.js'
import { endStretch } from './stretch.js'

export const carrier = (): Carrier => (running.carrier ??= createCarrier())

export function runIn<T>(scope: Scope | undefined, fn: () => T): T {
  endStretch()
  try {
    return carrier().run(scope, fn)
  } finally {
    endStretch()
  }
}
