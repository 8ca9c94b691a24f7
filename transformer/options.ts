import { didYouMean } from '../runtime/base/suggest.js'

/** Globs relative to the project's root, or regular expressions tried on absolute paths. */
export type Patterns = string | RegExp | readonly (string | RegExp)[]

/**
 * A `globalMocks` entry in full.
 *
 * @example
 * const globalMocks = { vscode: { by: './test/mocks/vscode.ts', load: false } }
 */
export interface GlobalMockEntry {
  /** The mock's module. */
  by: string
  /** With false, a test build imports the mock in place of the original, which is never loaded. Default true. */
  load?: boolean
  /** Takes someone else's fake as it is, with no check of its names or types. Default false. */
  loose?: boolean
}

/**
 * The options of every host.
 *
 * @example
 * const options: Options = { enable: true, auto: ['src/**'] }
 */
export interface Options {
  /** Make a test build. Default false, except under a test runner's own plugin or preset. */
  enable?: boolean
  /** Check global mocks against their originals. Default true. */
  check?: boolean
  /** A global mock's functions must also take as many parameters as the originals. Default false. */
  strictArity?: boolean
  /** The files to transform. Default: all outside node_modules. */
  include?: Patterns
  /** Files to leave alone. */
  exclude?: Patterns
  /** Global mocks that the source does not name: the mock's module for each original. */
  globalMocks?: Readonly<Record<string, string | GlobalMockEntry>>
  /** Files in which a test build treats calls as marked. */
  auto?: Patterns
  /**
   * Which calls `auto` records. With 'spied', only those of a function that the test has mocked or spied on, which costs
   * far less. Default 'imports': every call of an import as well.
   */
  record?: 'imports' | 'spied'
  /**
   * Packages, and source with no markers, also see what a test mocks on a global, a built-in module or an object that they
   * call. Those named in `except` get the real thing. False only silences the notice about this option.
   */
  packages?: boolean | { except?: readonly string[] }
}

export interface Settings {
  readonly enable: boolean
  readonly check: boolean
  readonly strictArity: boolean
  readonly include: readonly (string | RegExp)[]
  readonly exclude: readonly (string | RegExp)[]
  readonly globalMocks: Readonly<Record<string, Required<GlobalMockEntry>>>
  readonly auto: readonly (string | RegExp)[]
  readonly record: 'imports' | 'spied'
  readonly packages: false | { readonly except: readonly string[] } | undefined
}

const NAMES = ['enable', 'check', 'strictArity', 'include', 'exclude', 'globalMocks', 'auto', 'record', 'packages']

export class OptionsError extends Error {
  constructor(message: string) {
    super(`ts-mockable: ${message}`)
    // The mistake is in a config file; our stack would only bury the message.
    this.stack = `Error: ${this.message}`
  }
}

const isRecord = (value: unknown): value is Record<string, unknown> =>
  Object.prototype.toString.call(value) === '[object Object]'

const refuse = (name: string, value: unknown, wanted: string) =>
  new OptionsError(`the option \`${name}\` must be ${wanted}, but it is ${JSON.stringify(value) ?? String(value)}.`)

const isPath = (value: unknown): value is string => typeof value === 'string' && value !== ''

function readEntry(original: string, entry: unknown): Required<GlobalMockEntry> {
  const { by, load = true, loose = false, ...others } = isRecord(entry) ? entry : { by: entry }
  if (isPath(by) && typeof load === 'boolean' && typeof loose === 'boolean' && Object.keys(others).length === 0)
    return { by, load, loose }
  throw refuse(
    `globalMocks[${JSON.stringify(original)}]`,
    entry,
    'a path, or an object with a path in `by` and optionally true or false in `load` and `loose`',
  )
}

function readPackages(given: unknown): Settings['packages'] {
  if (given === undefined || given === false) return given
  const { except = [], ...others } = isRecord(given) ? given : { except: given === true ? [] : null }
  if (Array.isArray(except) && except.every(isPath) && Object.keys(others).length === 0) return { except }
  throw refuse('packages', given, 'true, false, or an object with a list of names, such as { "except": ["pino"] }')
}

/** Whether a test build changes imports, which any file may have. */
export const replacesImports = ({ globalMocks }: Settings): boolean =>
  Object.values(globalMocks).some(({ load }) => !load)

export function readOptions(options: unknown = {}, enableByDefault = false): Settings {
  if (!isRecord(options)) throw new OptionsError(`the options must be an object with any of: ${NAMES.join(', ')}.`)
  for (const name of Object.keys(options)) {
    if (NAMES.includes(name)) continue
    throw new OptionsError(
      `unknown option ${JSON.stringify(name)}.${didYouMean(name, NAMES)} The options are: ${NAMES.join(', ')}.`,
    )
  }
  const flag = (name: string, fallback: boolean): boolean => {
    const { [name]: value = fallback } = options
    if (typeof value !== 'boolean') throw refuse(name, value, 'true or false, without quotes')
    return value
  }
  const patterns = (name: string): (string | RegExp)[] => {
    const { [name]: value = [] } = options
    const list: unknown[] = Array.isArray(value) ? value : [value]
    const isPattern = (item: unknown) =>
      (typeof item === 'string' && item !== '') || Object.prototype.toString.call(item) === '[object RegExp]'
    if (!list.every(isPattern)) throw refuse(name, value, 'a list of globs, such as ["src/**"]')
    return list as (string | RegExp)[]
  }
  const { globalMocks = {}, record = 'imports' } = options
  if (record !== 'imports' && record !== 'spied') throw refuse('record', record, '"imports" or "spied"')
  const isEntry = (mock: unknown) => isPath(mock) || isRecord(mock)
  if (!isRecord(globalMocks) || !Object.values(globalMocks).every(isEntry)) {
    throw refuse(
      'globalMocks',
      globalMocks,
      'an object of paths, such as { "./src/mailer.ts": "./test/mocks/mailer.ts" }',
    )
  }
  return {
    enable: flag('enable', enableByDefault),
    check: flag('check', true),
    strictArity: flag('strictArity', false),
    include: patterns('include'),
    exclude: patterns('exclude'),
    globalMocks: Object.fromEntries(Object.entries(globalMocks).map(([name, mock]) => [name, readEntry(name, mock)])),
    auto: patterns('auto'),
    record,
    packages: readPackages(options.packages),
  }
}
