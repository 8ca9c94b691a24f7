/**
 * The one cache: a site may remember that the running scope wants nothing of a value. Each scope has a stamp, a memory
 * counts only under the stamp that it was made with, and `noteChange` retires every stamp.
 */
import { shared } from '../base/store.js'
import { currentScope } from './current.js'

const cache = shared('cache', () => ({
  /** Off, every question takes the plain path. The trace and our property test need that. */
  isOn: true,
  issued: 0,
  /** No stamp up to this one counts any more. */
  retired: 0,
  /** For code that runs in no scope. */
  unowned: { stamp: 0 },
}))

/**
 * Voids the cache. Call it when anything that a site's decision rests on has changed: a scope opened, ended or moved; a
 * rule or a spy came or went; calls were forgotten; a limit was set; a module began or finished loading.
 */
export function noteChange(): void {
  cache.retired = cache.issued
}

export function switchCache(isOn: boolean): void {
  cache.isOn = isOn
  noteChange()
}

function currentStamp(): number {
  const owner = currentScope() ?? cache.unowned
  return owner.stamp > cache.retired ? owner.stamp : (owner.stamp = ++cache.issued)
}

const isPrimitive = (value: unknown) => typeof value !== 'function' && (typeof value !== 'object' || value === null)

/** What one site remembers. It keeps no value alive, and all primitives are one value to it. */
export class Memory {
  private everything = 0
  private primitives = 0
  private objects: WeakMap<object, number> | undefined = undefined

  has(value: unknown): boolean {
    const stamp = currentStamp()
    if (this.everything === stamp) return true
    return (isPrimitive(value) ? this.primitives : this.objects?.get(value as object)) === stamp
  }

  add(value: unknown): void {
    if (!cache.isOn) return
    if (isPrimitive(value)) this.primitives = currentStamp()
    else (this.objects ??= new WeakMap()).set(value as object, currentStamp())
  }

  /** The decision did not depend on the value. */
  addEverything(): void {
    if (cache.isOn) this.everything = currentStamp()
  }
}
