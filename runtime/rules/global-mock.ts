import { misuse } from '../base/errors.js'
import { didYouMean } from '../base/suggest.js'
import type { GlobalPair } from '../protocol.js'
import { submoduleOf } from '../objects/builtins.js'
import { isSameMember, type Member } from '../objects/identity.js'
import { has, isModule, isObject, isPlainObject, memberNames, offers, peek, type Members } from '../objects/members.js'

/** What a global mock has in place of one value. */
export interface StandIn {
  /** The `this` for calling it. */
  readonly owner: unknown
  readonly value: unknown
  /** What it leaves out falls through. True of the mock itself, but its exports replace the originals whole. */
  readonly partial: boolean
}

export const NO_STAND_INS: readonly StandIn[] = []

/** The stand-ins for a marker's target, in the order in which they answer. */
export function rootStandIns(
  root: Member,
  at: string,
  by: unknown,
  globals?: readonly GlobalPair[],
): readonly StandIn[] {
  if (by === undefined && !globals) return NO_STAND_INS
  const standIns: StandIn[] = []
  if (by !== undefined) {
    checkOnce(root.value, by, at)
    standIns.push({ owner: undefined, value: by, partial: true })
  }
  for (const [original, mock, isLoose] of globals ?? []) {
    if (!isObject(original))
      throw misuse(`The original of the global mock used at ${at} is no object. ${NEEDS_ITS_HOST}`)
    if (!isLoose) checkOnce(original, mock, at)
  }
  return [...standIns, ...configuredStandIns(root, globals)]
}

/** The stand-ins for a member, given those of its holder. */
export function memberStandIns(
  member: Member,
  outer: readonly StandIn[],
  globals?: readonly GlobalPair[],
): readonly StandIn[] {
  if (outer.length === 0 && !globals) return NO_STAND_INS
  const key = member.key as PropertyKey
  const inherited = outer
    .filter(({ value, partial }) => isObject(value) && (!partial || offers(value, key)))
    .map(({ value }) => ({ owner: value, value: (value as Members)[key], partial: false }))
  return inherited.length > 0 ? inherited : configuredStandIns(member, globals)
}

function configuredStandIns(member: Member, globals: readonly GlobalPair[] = []): StandIn[] {
  const { key } = member
  if (key === undefined) return []
  return globals
    .flatMap(withInnerPairs)
    .filter(([original, mock]) => offers(mock, key) && isSameMember(original, key, member))
    .map(([, mock]) => ({ owner: mock, value: (mock as Members)[key], partial: false }))
}

/** A mock of `node:fs` is also one of `node:fs/promises`. Someone else's may have most of its names only on `default`. */
function withInnerPairs(pair: GlobalPair): GlobalPair[] {
  const [original, mock, isLoose] = pair
  const mocks = isLoose ? [mock, peek(mock, 'default')].filter(isObject) : [mock]
  return mocks.flatMap((each): GlobalPair[] => {
    const part = submoduleOf(each)
    const inner = part && submoduleOf(original)
    return [[original, each], ...(inner ? [[inner, part] as const] : [])]
  })
}

export const NEEDS_ITS_HOST =
  'If it is a module that works only inside its host, as electron does, give it a `globalMocks` entry with `load: false`.'

/** All that a module exports is a string or the like. */
export function isHusk(module: unknown): boolean {
  if (!isObject(module)) return true
  const inner = isModule(module) ? peek(module, 'default') : undefined
  const isStringPart = (name: string) => typeof inner === 'string' && name in Object(inner)
  return (
    inner !== undefined &&
    !isObject(inner) &&
    memberNames(module).every((name) => name === 'default' || isStringPart(name))
  )
}

const checked = new WeakMap<object, WeakSet<object>>()

function checkOnce(original: unknown, mock: unknown, at: string): void {
  if (!isObject(original)) return
  if (!isObject(mock))
    throw misuse(`The global mock at ${at} is ${String(mock)}. Give \`by\` a module, an object or a function.`)
  if (checked.get(mock)?.has(original)) return
  const problem = findMismatch(original, mock)
  if (problem) throw misuse(`The global mock used at ${at} ${problem}`)
  checked.set(mock, (checked.get(mock) ?? new WeakSet()).add(original))
}

/** Compares a mock with its original by name. Returns the end of a sentence about the mock, or nothing if it fits. */
export function findMismatch(original: object, mock: object): string | undefined {
  if (typeof mock === 'function' && typeof original === 'function') return undefined
  const names = mockedNames(mock)
  const unknown = names.filter((name) => !has(original, name))
  // A class's private members look like any other at run time, so one name in common has to do.
  const isClassy = typeof mock === 'function' || !(isModule(mock) || isPlainObject(mock))
  if (unknown.length === 0 || (isClassy && unknown.length < names.length)) return undefined
  if (isHusk(original)) return `has exports that the original lacks. ${NEEDS_ITS_HOST}`
  const known = memberNames(original)
  const lines = unknown.map((name) => `\n  ${JSON.stringify(name)}.${didYouMean(name, known)}`)
  const more =
    unknown.length > 1
      ? `\n${unknown.length} in all. To take someone else's fake as it is, give it \`loose: true\`.`
      : ''
  return `has exports that the original lacks. Rename or remove:${lines.slice(0, 10).join('')}${more}`
}

/** The members that a mock replaces. */
export function mockedNames(mock: object): string[] {
  const names = memberNames(mock).filter((name) => typeof mock !== 'function' || name !== 'prototype')
  const inner = peek(mock, 'default')
  // Interop gives a CommonJS module a `default` that its author never wrote.
  const isInterop = isObject(inner) && names.length > 1 && names.every((name) => name === 'default' || name in inner)
  return isInterop ? names.filter((name) => name !== 'default') : names
}
