import { misuse } from '../base/errors.js'
import { formatInline } from '../report/format.js'
import { currentScope } from '../scope/current.js'
import { changeSettings } from '../scope/settings.js'
import { readOptions, requireScope } from './arguments.js'

/**
 * Options of `configure`.
 *
 * @example
 * configure({ maxCalls: 1_000_000 })
 */
export interface Settings {
  /** Calls recorded per test. Later ones still run, but asserting on them is an error. Default 100,000. */
  maxCalls?: number
  /** Members copied from one call's arguments. What is larger matches only `_`, `is`, `same` and `capture`. Default 100,000. */
  maxCopied?: number
  /** Milliseconds for which another process waits for a test that gives no sign of life. Default 5,000. */
  remoteTimeout?: number
  /** The origins to which another process passes this scope on, with the requests that it makes. Default none. */
  scopeOrigins?: readonly string[]
  /** What to do when a test gives reason for doubt, such as a mock that the code could not reach. Default `'print'`. */
  warnings?: 'print' | 'fail' | 'ignore'
}

/**
 * Changes the limits, and what a warning does: for this scope and those inside it, or, outside any, for every later scope.
 *
 * @example
 * configure({ maxCalls: 1_000_000, warnings: 'fail' })
 */
export function configure(settings: Settings): void {
  const scope = currentScope() && requireScope(configure)
  const names = ['maxCalls', 'maxCopied', 'remoteTimeout', 'scopeOrigins', 'warnings']
  for (const [name, value] of Object.entries(readOptions(settings, names, configure))) {
    if (name === 'scopeOrigins') {
      if (Array.isArray(value) && value.every((url) => /^https?:\/\//.test(String(url)) && URL.canParse(url as string)))
        continue
      throw misuse(
        `configure(): \`scopeOrigins\` is ${formatInline(value)}, but it must be a list such as ['http://localhost:4000'].`,
        configure,
      )
    }
    if (name === 'warnings') {
      if (value === 'print' || value === 'fail' || value === 'ignore') continue
      throw misuse(
        `configure(): \`warnings\` is ${formatInline(value)}, but it must be 'print', 'fail' or 'ignore'.`,
        configure,
      )
    }
    if (value !== Infinity && !(Number.isInteger(value) && (value as number) > 0)) {
      throw misuse(
        `configure(): \`${name}\` is ${formatInline(value)}, but it must be a whole number above 0, or Infinity.`,
        configure,
      )
    }
  }
  changeSettings(scope, { ...settings })
}
