/** Checks that the public functions share. Each takes the function itself, to name it and to cut the stack at it. */
import { nodeProcess } from '../base/builtin.js'
import { misuse, type Entry } from '../base/errors.js'
import { didYouMean, listNames } from '../base/suggest.js'
import { readFilter } from '../match/filter.js'
import type { Query } from '../match/query.js'
import { formatInline } from '../report/format.js'
import { isHusk, NEEDS_ITS_HOST } from '../rules/global-mock.js'
import { mockedKeysOf } from '../rules/rule.js'
import { currentScope, running } from '../scope/current.js'
import type { Scope } from '../scope/scope.js'
import { isBuiltinModule } from '../objects/builtins.js'
import { isCallable } from '../objects/components.js'
import { isEnvironment, isMetaEnv } from '../objects/environment.js'
import { rememberIfGlobal } from '../objects/globals.js'
import { findDescriptor, has, isGuarded, isModule, isObject, memberNames, peek, unwrap } from '../objects/members.js'

export function requireScope(entry: Entry): Scope {
  const scope = currentScope()
  if (!scope && running.noScopeAdvice)
    throw misuse(`${entry.name}() was called outside any test. ${running.noScopeAdvice}`, entry)
  if (!scope) {
    throw misuse(
      `${entry.name}() was called outside any test. Move it into a test, a hook or isolated(). If it is in one, the runner is not ` +
        'set up: use the ts-mockable/vite plugin, the ts-mockable/jest preset, `mocha --require ts-mockable/mocha`, ' +
        'the test functions of ts-mockable/node-test, or the `test` of ts-mockable/playwright.',
      entry,
    )
  }
  if (scope.ended) {
    throw misuse(
      `${entry.name}() was called from ${scope.name}, which has finished. Await this work before it ends.`,
      entry,
    )
  }
  return scope
}

export function requireTarget(target: unknown, entry: Entry): object {
  if (isObject(target)) {
    rememberIfGlobal(unwrap(target))
    return unwrap(target)
  }
  // A string may be the value of an environment variable.
  const given = typeof target === 'string' ? 'a string' : formatInline(target)
  throw misuse(
    `${entry.name}() needs a module or an object, but got ${given}. ` +
      `Import the module whole: import * as Mailer from './mailer.js'. ${NEEDS_ITS_HOST}`,
    entry,
  )
}

/** The real environment would turn anything else into text, as a mock cannot. */
export function requireVariable(target: object, key: PropertyKey, value: unknown, entry: Entry): void {
  if (!isEnvironment(target) || isMetaEnv(target) || typeof value === 'string' || value === undefined) return
  throw misuse(
    `${entry.name}(): the variable ${formatInline(key)} needs a string, or undefined to unset it, but got a value of type ${typeof value}.`,
    entry,
  )
}

/** Any name may be an optional property, but for a likely misspelling, or one on a module, a class or a service. */
export function mayLack(target: object, key: PropertyKey, known: string[]): boolean {
  if (typeof target === 'function' || target === globalThis || isModule(target) || isHusk(target)) return false
  if (target !== nodeProcess && isBuiltinModule(target)) return false
  const isAllFunctions = known.length > 0 && known.every((name) => isCallable(peek(target, name)))
  const publicNames = known.filter((name) => !name.startsWith('_'))
  return !isAllFunctions && didYouMean(String(key), publicNames) === ''
}

/** `isSupplied`: the caller gives the member a value, so the target need not have one. */
export function requireMember(target: object, key: unknown, entry: Entry, isSupplied = false): PropertyKey {
  if (typeof key !== 'string' && typeof key !== 'symbol' && typeof key !== 'number') {
    throw misuse(
      `${entry.name}() takes a module and the name of one of its members, as in ${entry.name}(Mailer, 'send').`,
      entry,
    )
  }
  const member = typeof key === 'number' ? String(key) : key
  if (has(target, key) || mockedKeysOf(currentScope(), target).includes(member)) return member
  const known = memberNames(target).filter((name) => name !== 'prototype')
  if (isSupplied && mayLack(target, key, known)) return member
  const prototype = typeof target === 'function' ? (peek(target, 'prototype') ?? {}) : undefined
  if (isObject(prototype) && (key in prototype || known.length === 0)) {
    const fix =
      key in prototype
        ? 'It is a method of the instances: pass one of those, or the prototype.'
        : `To mock the function itself, name it on its module: ${entry.name}(Module, 'default').`
    throw misuse(`${entry.name}(): the target is a function or class, and has no ${formatInline(key)}. ${fix}`, entry)
  }
  if (isHusk(target)) throw misuse(`${entry.name}(): the target has no ${formatInline(key)}. ${NEEDS_ITS_HOST}`, entry)
  const offer = known.length > 0 ? ` It has: ${listNames(known)}.` : ' It has no members.'
  throw misuse(
    `${entry.name}(): the target has no ${formatInline(key)}.${didYouMean(String(key), known)}${offer}`,
    entry,
  )
}

/** Whether a member is known, without running a getter, to be something other than a function. */
export function isPlainValue(target: object, key: PropertyKey): boolean {
  if (isEnvironment(target)) return true
  const value = findDescriptor(target, key) && !isGuarded(target, key) ? peek(target, key) : undefined
  return value !== undefined && value !== null && !isCallable(value)
}

function requireFunction(target: object, key: unknown, entry: Entry): PropertyKey {
  const name = requireMember(target, key, entry)
  if (!isPlainValue(target, name)) return name
  throw misuse(
    `${entry.name}(): ${formatInline(name)} is not a function, and only calls are recorded. ` +
      'For a method of it, pass the member itself as the target.',
    entry,
  )
}

export function readOptions<Name extends string>(
  options: unknown,
  known: readonly Name[],
  entry: Entry,
): Partial<Record<Name, unknown>> {
  if (options === undefined) return {}
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    const hint =
      Array.isArray(options) && known.includes('args' as Name) ? ' Write the arguments as { args: [...] }.' : ''
    throw misuse(`${entry.name}(): the options must be an object with any of: ${known.join(', ')}.${hint}`, entry)
  }
  const unknown = Object.keys(options).find((name) => !known.includes(name as Name))
  if (unknown === undefined) return options
  throw misuse(
    `${entry.name}(): unknown option ${formatInline(unknown)}.${didYouMean(unknown, known)} The options are: ${known.join(', ')}.`,
    entry,
  )
}

/** Reads the `(target, name, options)` of an assertion. `extra` are its options besides `args` and `arity`. */
export function readQuery<Name extends string>(
  entry: Entry,
  subject: unknown,
  name: unknown,
  given: unknown,
  extra: readonly Name[],
) {
  const scope = requireScope(entry)
  const target = requireTarget(subject, entry)
  const key = requireFunction(target, name, entry)
  const options = readOptions(given, ['args', 'arity', ...extra], entry)
  const query: Query = { scope, target, key, filter: readFilter(options, entry) }
  return { query, options }
}
