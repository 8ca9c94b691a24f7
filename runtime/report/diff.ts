/** Shows how a recorded argument differs from the expected one. */
import { library } from '../base/libraries.js'
import { cut, escapeControls } from '../base/text.js'
import { isPlain } from '../history/snapshot.js'
import { contentsOf, type Contents } from '../match/contents.js'
import { isEqual, isSameKind } from '../match/equality.js'
import { capturing, isMatcher } from '../match/matchers.js'
import { holdsEnvironment } from '../objects/environment.js'
import { isObject, unwrap, type Members } from '../objects/members.js'
import { dim, green, red } from './colour.js'
import { formatInline, formatLines } from './format.js'

type DiffSequences = (
  aLength: number,
  bLength: number,
  isCommon: (a: number, b: number) => boolean,
  found: (length: number, a: number, b: number) => void,
) => void

/** The package is CommonJS, and hosts disagree about where its default export is. */
function diffSequences(): DiffSequences {
  const exported: unknown = library('@jest/diff-sequences').default
  return (typeof exported === 'function' ? exported : (exported as { default: unknown }).default) as DiffSequences
}

const MAX_LINES = 30
const MAX_LEVELS = 10
const MAX_PATH = 100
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
  const [path, wanted, got] = firstDifference(['', expected, actual], new Set())
  const [a, b] = typeof wanted === 'string' && typeof got === 'string' ? aroundDifference(wanted, got) : [wanted, got]
  const lines = diffLines(formatLines(a), formatLines(b))
  return [
    ...(path ? [dim(`at ${cut(escapeControls(path), 120)}`)] : []),
    ...(lines.length > 0 ? lines : [whyUnlike(wanted, got)]),
  ]
}

const areAlike = (a: unknown, b: unknown): boolean => isPlain(a) && isPlain(b) && Array.isArray(a) === Array.isArray(b)

/** `expected`, with each part that matches replaced by what it matched, so that a satisfied matcher is no difference. */
function align(expected: unknown, actual: unknown, level: number): unknown {
  if (looksEqual(expected, actual)) return actual
  if (level >= MAX_LEVELS || !areAlike(expected, actual) || holdsEnvironment(expected as object)) return expected
  const part = (value: unknown, key: PropertyKey) =>
    key in (actual as object) ? align(value, read(actual, key), level + 1) : value
  if (Array.isArray(expected)) return expected.map(part)
  return Object.fromEntries(Object.keys(expected as object).map((key) => [key, part(read(expected, key), key)]))
}

type Part = [path: string, expected: unknown, actual: unknown]

/** The innermost part that differs. `seen` keeps the search out of cycles. */
function firstDifference(part: Part, seen: Set<unknown>): Part {
  const [path, expected, actual] = part
  if (!isObject(expected) || !isObject(actual) || isMatcher(expected) || seen.add(actual).size > MAX_PATH) return part
  if (holdsEnvironment(unwrap(expected)) || holdsEnvironment(unwrap(actual))) return part
  const inner = partsOf(expected, actual).find(([, a, b]) => !seen.has(b) && !looksEqual(a, b))
  return inner ? firstDifference([path + inner[0], inner[1], inner[2]], seen) : part
}

function partsOf(expected: object, actual: object): Part[] {
  const [a, b] = [readable(expected), readable(actual)]
  if (!a || !b || !isSameKind(expected, actual)) return []
  const members = [...new Set([...a.keys, ...b.keys])].map((key): Part => {
    const step = Array.isArray(actual) || typeof key === 'symbol' ? `[${String(key)}]` : `.${key}`
    return [step, read(expected, key), read(actual, key)]
  })
  if (!a.items || !b.items || ArrayBuffer.isView(actual)) return members
  if (a.unordered !== 'map') return [['', a.items, b.items], ...members]
  const values = new Map(b.items as [unknown, unknown][])
  const entries = (a.items as [unknown, unknown][]).filter(([key]) => values.has(key))
  return [...entries.map(([key, value]): Part => [`.get(${formatInline(key)})`, value, values.get(key)]), ...members]
}

function whyUnlike(expected: unknown, actual: unknown): string {
  if (typeof expected === 'function' && typeof actual === 'function')
    return 'These are two functions, and a function matches only itself. Match the parts that matter with is().'
  if (isObject(actual) && holdsEnvironment(unwrap(actual)))
    return 'They differ in a variable, and the environment is never shown. Match the ones that matter with expect.objectContaining().'
  return isObject(actual) && !readable(actual)
    ? 'Its state cannot be read, so it matches only itself. Match it with same(), is() or _.'
    : 'They print alike, but are not the same.'
}

function readable(object: object): Contents | undefined {
  try {
    return contentsOf(object)
  } catch {
    return undefined
  }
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
  diffSequences()(expected.length, actual.length, (x, y) => expected[x] === actual[y], advance)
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
