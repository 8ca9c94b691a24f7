import { createCarrier, type Carrier } from './carrier.js'
import { running } from './current.js'
import type { Scope } from './scope.js'

export const carrier = (): Carrier => (running.carrier ??= createCarrier())

export const runIn = <T>(scope: Scope | undefined, fn: () => T): T => carrier().run(scope, fn)
