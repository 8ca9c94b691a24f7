/** Prints values for messages. However large the value, the work and the text stay small. */
import type { NewPlugin, PrettyFormatOptions } from 'pretty-format'
import { library } from '../base/libraries.js'
import { cut, escapeControls } from '../base/text.js'
import { isMatcher, type AnyMatcher } from '../match/matchers.js'
import { holdsEnvironment } from '../objects/environment.js'
import { isObject, unwrap } from '../objects/members.js'
import { absentValues, SCOPE_TOKEN } from '../scope/links.js'

const MAX_INLINE = 60
const MAX_STRING = 200
const MAX_KEYS = 200

export function formatInline(value: unknown): string {
  return cut(escapeControls(print(value, 40, { min: true, maxDepth: 3, maxWidth: 8 })), MAX_INLINE)
}

export function formatLines(value: unknown): string[] {
  return print(value, 2000, { maxDepth: 10, maxWidth: 200 })
    .split('\n')
    .map((line) => cut(escapeControls(line), MAX_STRING + 40))
}

export function formatArgs(args: readonly unknown[]): string {
  const shown = args.slice(0, 8).map(formatInline)
  return cut([...shown, ...(args.length > 8 ? [`…${args.length - 8} more`] : [])].join(', '), 3 * MAX_INLINE)
}

function print(value: unknown, budget: number, options: PrettyFormatOptions): string {
  const { format } = library('pretty-format')
  let left = budget
  let shortForm: string | undefined
  const shorten: NewPlugin = {
    test: (item: unknown) => (shortForm = left-- > 0 ? abbreviate(item) : '…') !== undefined,
    serialize: () => shortForm ?? '',
  }
  try {
    return format(unwrap(value), { ...options, callToJSON: false, printBasicPrototype: false, plugins: [shorten] })
  } catch {
    return '[a value that throws when read]'
  }
}

function abbreviate(value: unknown): string | undefined {
  if (typeof value === 'string')
    return JSON.stringify(cut(value.slice(0, 2 * MAX_STRING).replace(SCOPE_TOKEN, '[token]'), MAX_STRING))
  if (!isObject(value) || Array.isArray(value) || ArrayBuffer.isView(value)) return undefined
  if (absentValues.has(value)) return '[did not cross]'
  if (isMatcher(value)) return describeMatcher(value)
  if (value instanceof URL) return `URL ${JSON.stringify(cut(value.href, MAX_STRING))}`
  if (holdsEnvironment(unwrap(value))) return '{…process.env}'
  const keys = Object.keys(value).length
  return keys > MAX_KEYS ? `{…${keys} keys}` : undefined
}

function describeMatcher(matcher: AnyMatcher): string {
  if (matcher.toAsymmetricMatcher) return matcher.toAsymmetricMatcher()
  return 'sample' in matcher ? `${matcher.toString()} ${formatInline(matcher.sample)}` : matcher.toString()
}
