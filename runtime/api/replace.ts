import { isWithin, type Scope } from '../scope/scope.js'
import { shared } from '../base/store.js'
import { isEnvironment } from '../objects/environment.js'
import { findDescriptor, isModule } from '../objects/members.js'
import { misuse } from '../base/errors.js'
import { formatInline } from '../report/format.js'
import { requireScope, requireVariable } from './arguments.js'
import { walkPath, type PathIn, type Step, type ValueAt } from './path.js'
import { changeZone, requireSameZone } from './time-zone.js'

interface Replacement {
  readonly scope: Scope
  readonly steps: Step[]
}

const replacements = shared('replacements', () => new Set<Replacement>())

/**
 * Sets the state at `path` until the scope ends. Unlike a mock this changes a shared object, so it is an error for two
 * live tests to replace one property.
 *
 * @example
 * replace(settings, ['retry', 'attempts'], 1)
 */
export function replace<T extends object, const Path extends readonly [PropertyKey, ...PropertyKey[]]>(
  object: T,
  path: Path extends PathIn<T, Path> ? Path : PathIn<T, Path>,
  value: NoInfer<ValueAt<T, Path>>,
): void {
  const scope = requireScope(replace)
  const steps = walkPath(object, path, replace)
  for (const other of replacements) {
    if (isWithin(scope, other.scope) || !(endsOn(steps, other.steps) || endsOn(other.steps, steps))) continue
    throw misuse(
      `replace(): ${other.scope.name} is still running and has replaced ${formatInline(other.steps.map(({ key }) => key))} on the same object. ` +
        'Run these tests sequentially, give each its own object, or read the value through mockable() and use mock().',
      replace,
    )
  }
  const undo = set(steps.at(-1) as Step, value)
  const replacement = { scope, steps }
  replacements.add(replacement)
  scope.finalizers.push(() => {
    replacements.delete(replacement)
    undo()
  })
}

/** Does the first path end somewhere on the second? */
function endsOn(path: Step[], other: Step[]): boolean {
  const last = path.at(-1)
  return other.some(({ holder, key }) => holder === last?.holder && key === last.key)
}

/** Returns how to undo it. */
function set({ holder, key }: Step, value: unknown): () => void {
  if (isEnvironment(holder)) {
    requireVariable(holder, key, value, replace)
    const assign = (text: unknown) => (text === undefined ? delete holder[key] : (holder[key] = text))
    const before = holder[key]
    const change = () => (assign(value), () => assign(before))
    return key === 'TZ' && value && value !== before ? changeZone(value as string, change, replace) : change()
  }
  requireSameZone(holder, key, value, replace)
  if (findDescriptor(holder, key)?.set) {
    const before = holder[key]
    holder[key] = value
    return () => (holder[key] = before)
  }
  const own = Object.getOwnPropertyDescriptor(holder, key)
  const isBinding = isModule(holder) && (!own || own.get !== undefined || !own.configurable)
  if (
    isBinding ||
    !Reflect.defineProperty(holder, key, {
      writable: true,
      enumerable: true,
      configurable: true,
      ...(own && 'value' in own ? own : {}),
      value,
    })
  ) {
    throw misuse(
      `replace(): ${formatInline(key)} is read-only. Read it through mockable() and use mock(), which changes nothing.`,
      replace,
    )
  }
  return () => (own ? Object.defineProperty(holder, key, own) : Reflect.deleteProperty(holder, key))
}
