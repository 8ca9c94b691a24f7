/** With the `packages` option unset, says once for each test file that packages go unseen. It never fails a test. */
import { builtin } from '../base/builtin.js'
import { slots } from '../base/slots.js'
import { isBuiltinModule } from '../objects/builtins.js'
import { isModule, isObject, peek } from '../objects/members.js'
import type { Scope } from '../scope/scope.js'
import { nameOf, print } from './tell.js'

const GLOBALS = ['process', 'console', 'Date', 'Math', 'performance', 'crypto']

function isBuiltin(target: object): boolean {
  const module = isModule(target) ? peek(target, 'default') : target
  return isObject(module) && isBuiltinModule(module)
}

function notice(scope: Scope, what: string): void {
  print(
    scope,
    { target: slots, key: 'notice' },
    `${scope.name} ${what}. Set the option \`packages: true\` so that they are covered too, or \`packages: false\` to silence this.`,
  )
}

const isUnset = () => slots.isOn === undefined && builtin('node:module') !== undefined

export function noticeFake(scope: Scope, target: object): void {
  if (isUnset() && isBuiltin(target)) notice(scope, 'fakes a built-in module, but packages still get the real one')
}

export function noticeClaim(scope: Scope, target: object, key: PropertyKey): void {
  const isGlobal = () => target === globalThis || GLOBALS.some((name) => peek(globalThis, name) === target)
  if (isUnset() && (isGlobal() || isBuiltin(target)))
    notice(scope, `found no such call of ${nameOf(undefined, key)}, but calls by packages are not seen`)
}
