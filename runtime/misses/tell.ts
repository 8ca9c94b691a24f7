/** How a test learns that a mock did not take effect, or may not have. */
import { nodeProcess } from '../base/builtin.js'
import { misuse } from '../base/errors.js'
import { shared } from '../base/store.js'
import { cut, escapeControls } from '../base/text.js'
import type { Watch } from '../rules/watch.js'
import { perScope, rootOf, type Scope } from '../scope/scope.js'
import { settingsOf } from '../scope/settings.js'

const failuresOf = perScope('failures', () => new Set<string>())

const printedFor = perScope('printed', () => new WeakMap<object, Set<PropertyKey>>())
const printedWithNoRunner = shared('printed', () => new WeakMap<object, Set<PropertyKey>>())

/** For a scope that stands for a test in another process, which is the one to be told. */
export const relays = perScope('relays', (): { tell?: (level: 'fail' | 'warn', message: string) => void } => ({}))

/** `Mailer.send` */
export function nameOf(label: string | undefined, key: PropertyKey | undefined): string {
  return escapeControls(cut(label && label !== key ? `${label}.${String(key)}` : String(key), 80))
}

/** For a result that is, or may well be, wrong. The scope fails when it ends, where no `catch` can hide it. */
export function fail(scope: Scope, message: string): void {
  const failures = failuresOf.of(scope)
  if (failures.has(message)) return
  failures.add(message)
  const { tell } = relays.peek(scope) ?? {}
  if (tell) return tell('fail', message)
  scope.finalizers.push(() => {
    const error = misuse(message)
    // The position that matters is in the message.
    error.stack = `Error: ${error.message}`
    throw error
  })
}

/** For evidence that a test did not get its mock. */
export function warn(scope: Scope, about: Watch, message: string): void {
  const { tell } = relays.peek(scope) ?? {}
  if (tell) tell('warn', message)
  else if (settingsOf(scope).warnings === 'fail') fail(scope, message)
  else print(scope, about, message)
}

/** Once for each test file and function, and never a failure. */
export function print(scope: Scope, { target, key }: Watch, message: string): void {
  const root = rootOf(scope)
  const printed = root.kind === 'suite' ? printedFor.of(root) : printedWithNoRunner
  if (settingsOf(scope).warnings === 'ignore' || printed.get(target)?.has(key)) return
  printed.set(target, (printed.get(target) ?? new Set<PropertyKey>()).add(key))
  printLine(`ts-mockable: ${message}`)
}

/** Not through `console`, which a suite may have silenced, or made to fail its tests. */
export function printLine(line: string): void {
  if (nodeProcess?.stderr) nodeProcess.stderr.write(`${line}\n`)
  else console.warn(line)
}
