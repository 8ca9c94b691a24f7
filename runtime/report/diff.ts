/** Shows how a recorded argument differs from the expected one. */
import diffModule from '@jest/diff-sequences'
import { cut, escapeControls } from '../base/text.js'
import { isPlain } from '../history/snapshot.js'
import { isEqual } from '../match/equality.js'
import { capturing } from '../match/matchers.js'
import type { Members } from '../target/members.js'
import { dim, green, red } from './colour.js'
import { formatLines } from './format.js'

// The package is CommonJS, and hosts disagree about where its default export is.
const diffSequences = (
  typeof diffModule === 'function' ? diffModule : (diffModule as { default: unknown }).default
) as (
  aLength: number,
  bLength: number,
  isCommon: (a: number, b: number) => boolean,
  found: (length: number, a: number, b: number) => void,
) => void

const MAX_LINES = 30
const MAX_LEVELS = 10
const CONTEXT = 2

/** As `isEqual`, but captors keep nothing and what cannot be compared counts as different. */
export function looksEqual(expected: unknown, actual: unknown): boolean {
  try {
    return capturing(undefined, () => isEqual(expected, actual))
  } catch {
    return false
  }
}

export function diff(expected: unknown, actual: unknown): string[] {
  const whole =
    typeof actual === 'string' ? [] : diffLines(formatLines(align(expected, actual, 0)), formatLines(actual))
  if (whole.length > 0) return whole
  // The difference is in a part that was cut, or is one of identity.
  const [path, wanted, got] = firstDifference(expected, actual)
  const [a, b] = typeof wanted === 'string' && typeof got === 'string' ? aroundDifference(wanted, got) : [wanted, got]
  const lines = diffLines(formatLines(a), formatLines(b))
  return [
    ...(path ? [dim(`at ${cut(escapeControls(path), 120)}`)] : []),
    ...(lines.length > 0 ? lines : ['They print alike, but are not the same.']),
  ]
}

const areAlike = (a: unknown, b: unknown): boolean => isPlain(a) && isPlain(b) && Array.isArray(a) === Array.isArray(b)

/** `expected`, with each part that matches replaced by what it matched, so that a satisfied matcher is no difference. */
function align(expected: unknown, actual: unknown, level: number): unknown {
  if (looksEqual(expected, actual)) return actual
  if (level >= MAX_LEVELS || !areAlike(expected, actual)) return expected
  const part = (value: unknown, key: PropertyKey) =>
    key in (actual as object) ? align(value, read(actual, key), level + 1) : value
  if (Array.isArray(expected)) return expected.map(part)
  return Object.fromEntries(Object.keys(expected as object).map((key) => [key, part(read(expected, key), key)]))
}

function firstDifference(expected: unknown, actual: unknown): [path: string, expected: unknown, actual: unknown] {
  let path = ''
  for (let level = 0; level < 100 && areAlike(expected, actual); level++) {
    const [a, b] = [expected as object, actual as object]
    const key = [...Object.keys(a), ...Object.keys(b)].find(
      (key) => key in a !== key in b || !looksEqual(read(a, key), read(b, key)),
    )
    if (key === undefined) break
    path += Array.isArray(a) ? `[${key}]` : `.${key}`
    ;[expected, actual] = [read(a, key), read(b, key)]
  }
  return [path, expected, actual]
}

function read(object: unknown, key: PropertyKey): unknown {
  try {
    return (object as Members)[key]
  } catch (error) {
    return error
  }
}

function aroundDifference(a: string, b: string): [string, string] {
  let common = 0
  while (common < a.length && a[common] === b[common]) common++
  return common > 80 ? [`…${a.slice(common - 40)}`, `…${b.slice(common - 40)}`] : [a, b]
}

/** Nothing when the two are the same. */
function diffLines(expected: string[], actual: string[]): string[] {
  const lines: { sign: string; text: string }[] = []
  let [a, b] = [0, 0]
  const advance = (common: number, nextA: number, nextB: number) => {
    for (; a < nextA; a++) lines.push({ sign: '-', text: expected[a] as string })
    for (; b < nextB; b++) lines.push({ sign: '+', text: actual[b] as string })
    for (; a < nextA + common; a++, b++) lines.push({ sign: ' ', text: expected[a] as string })
  }
  diffSequences(expected.length, actual.length, (x, y) => expected[x] === actual[y], advance)
  advance(0, expected.length, actual.length)
  const isNearChange = (index: number) =>
    lines.slice(Math.max(0, index - CONTEXT), index + CONTEXT + 1).some(({ sign }) => sign !== ' ')
  if (lines.every(({ sign }) => sign === ' ')) return []
  const shown = lines.flatMap(({ sign, text }, index) => {
    if (isNearChange(index)) return [(sign === '-' ? green : sign === '+' ? red : dim)(`${sign} ${text}`)]
    return index === 0 || isNearChange(index - 1) ? [dim('  …')] : []
  })
  return shown.length > MAX_LINES
    ? [...shown.slice(0, MAX_LINES), dim(`  …${shown.length - MAX_LINES} more lines`)]
    : shown
}
