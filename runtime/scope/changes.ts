/** Tells features when what they know may be out of date. */
import { shared } from '../base/store.js'
import type { Scope } from './scope.js'

const memories = shared('memories', (): { forget(): void }[] => [])

/** Lets a site remember an answer until a scope opens or ends, a mock is set, or a file loads. */
export function untilChange(memory: { forget(): void }): void {
  memories.push(memory)
}

export function noteChange(): void {
  for (let memory; (memory = memories.pop());) memory.forget()
}

const listeners = shared('scope listeners', () => new Map<string, (scope: Scope) => void>())

/** `listener` hears of each scope that opens or ends. Of the copies of the package, the last to use a name keeps it. */
export function onScopeChange(name: string, listener: (scope: Scope) => void): void {
  listeners.set(name, listener)
}

export function noteScopeChange(scope: Scope): void {
  noteChange()
  for (const listener of listeners.values()) listener(scope)
}
