/** Finds code with no marker that holds what a test mocked: in the code under test, or in the test itself. */
import { builtin, nodeProcess } from '../base/builtin.js'
import { isFilling, slots } from '../base/slots.js'
import { askSourceReader } from '../base/libraries.js'
import { shared } from '../base/store.js'
import { isEnvironment } from '../objects/environment.js'
import { built } from '../objects/files.js'
import { isSameMember } from '../objects/identity.js'
import { isModule, isObject, peek, type Members } from '../objects/members.js'
import type { SourceUse, SourceUses } from '../protocol.js'
import type { Watch } from '../rules/watch.js'
import { remotes } from '../scope/links.js'
import type { Scope } from '../scope/scope.js'
import { AUTO_MARKED, modulesOf, type Modules } from './modules.js'

const NOT_UNDER_TEST = /^\.\.\/|(^|\/)(node_modules|tests?|specs?|e2e|mocks|fixtures|__\w+__)\/|\.(test|spec|setup)\./
const IMPORTS_TEST_TOOLS = /(from|require\()\s*['"](ts-mockable\/(node-)?test|vitest|node:test|@jest\/globals)['"]/

/** The code under test calls the member or passes it on, and nowhere through a marker. Returns that, with the fix. */
export function findUnmarkedUse(modules: Modules | undefined, about: Watch): string | undefined {
  const { target, key } = about
  if (!modules || typeof key !== 'string' || !(typeof peek(target, key) === 'function' || isEnvironment(target))) return
  // With `packages`, such a use needs no marker.
  if (slots.isOn && isFilling(isEnvironment(target) ? nodeProcess?.env : (target as Members)[key])) return
  const question = `names ${key}`
  const files = modules.files().filter((file) => once(question, file, () => mayName(modules, file, key), false))
  // Auto-marked files are parsed only once another has a use.
  const [found] = files.sort().flatMap((file) => {
    const use = isAuto(file) ? undefined : usesOf(modules, file, about).find(({ isMarked }) => !isMarked)
    return use && !modules.isAutoMarked?.(file) ? [{ file, use }] : []
  })
  const mayMark = (file: string) =>
    textOf(file).includes(AUTO_MARKED) ||
    analysisOf(modules, file).mayBeMarked.includes(key) ||
    usesOf(modules, file, about).some(({ isMarked }) => isMarked || isAuto(file))
  if (!found || files.some(mayMark)) return undefined
  const { callee, at, fix } = describe(modules, found.file, found.use)
  return `the code uses ${callee} at ${at}, where it has no marker. Write ${fix} at ${at}.`
}

function mayName(modules: Modules, file: string, key: string): boolean {
  if (!/\.([cm]?[jt]sx?|vue|svelte)$/.test(file) || NOT_UNDER_TEST.test(pathOf(modules, file))) return false
  // A default import goes by any name.
  return (key === 'default' || textOf(file).includes(key)) && !IMPORTS_TEST_TOOLS.test(textOf(file))
}

/** One of the tests calls the function itself. Returns that, with the fix. */
export function findCallInTests(scope: Scope, about: Watch, tests: readonly Scope[]): string | undefined {
  const modules = modulesOf(scope)
  const { target, key } = about
  if (!modules || typeof key !== 'string' || typeof peek(target, key) !== 'function') return
  const { testFile } = modules
  // Most test files name it only in a string, and need no parsing.
  const mayCall = (rest: string) => /^\s*([(<`!]|\?\.|\)\(|as\b|\.(call|apply)\b)/.test(rest)
  const hasCall = () => key === 'default' || textOf(testFile).split(key).slice(1).some(mayCall)
  if (!once(`calls ${key}`, testFile, hasCall, false)) return
  const uses = isAuto(testFile) ? [] : usesOf(modules, testFile, about)
  const use = uses.find(({ titles }) => titles && tests.some((test) => hasTitles(test, titles)))
  if (!use) return undefined
  const { callee, at, fix } = describe(modules, testFile, use)
  return `the test itself calls ${callee} at ${at}, and so runs the real one. Call the code that uses it, or write ${fix} at ${at}.`
}

/** The test has one of the titles, and its suites have the rest. Any before it only look like titles, as in `on('end', …)`. */
function hasTitles(test: Scope, titles: string[]): boolean {
  const isTitleOf = ({ name }: Scope, title: string) =>
    new RegExp(title).test(JSON.parse(name.slice(name.indexOf('"'))) as string)
  const isAround = (scope: Scope | undefined, title: string): boolean =>
    scope !== undefined && scope.kind !== 'block' && (isTitleOf(scope, title) || isAround(scope.parent, title))
  const own = titles.findIndex((title) => isTitleOf(test, title))
  return own >= 0 && titles.slice(own + 1).every((title) => isAround(test.parent, title))
}

function isAuto(file: string): boolean {
  const path = file.replaceAll('\\', '/')
  const find = () =>
    built.records.some((record) => path.endsWith(`/${record.path.replace(/^(\.\.\/)+/, '')}`)) ||
    textOf(file).includes(AUTO_MARKED)
  return once(`is among ${built.records.length}`, file, find, false)
}

const known = shared('source files', () => new Map<string, Map<string, unknown>>())

/** Each test that leaves a mock unused asks the same of the same files. */
function once<T>(question: string, file: string, find: () => T, otherwise: T): T {
  const answers = known.get(question) ?? new Map<string, unknown>()
  try {
    if (!answers.has(file)) known.set(question, answers.set(file, find()))
  } catch {
    // A virtual module, a file too deep to parse, or a bundled copy of this package: nothing is known.
    known.set(question, answers.set(file, otherwise))
  }
  return answers.get(file) as T
}

const textOf = (file: string): string =>
  once('text', file, () => builtin('node:fs')?.readFileSync(file, 'utf8') ?? '', '')

function analysisOf({ root }: Modules, file: string): SourceUses {
  const read = () => askSourceReader((reader) => reader.readUses(textOf(file), file, root))
  return once('uses', file, read, { uses: [], mayBeMarked: [] })
}

const usesOf = (modules: Modules, file: string, about: Watch): SourceUse[] =>
  analysisOf(modules, file).uses.filter((use) => use.path.at(-1) === about.key && leadsTo(modules, file, use, about))

function leadsTo(modules: Modules, file: string, { specifier, path }: SourceUse, { target, key }: Watch): boolean {
  const steps = path.slice(0, -1)
  const builtIn = () => (specifier === undefined ? globalThis : nodeProcess?.getBuiltinModule?.(specifier))
  const exports = remotes.has(target) ? undefined : builtIn()
  const imported = exports ? { exports } : modules.imported(specifier ?? 'globalThis', file)
  if (!imported) return false
  if ('declares' in imported) {
    // Only an export, or a static of an exported class: one file may make many objects with a method of this name.
    const isHolder = steps.length === 0 ? isModule(target) : steps.join('.') === peek(target, 'name')
    return isHolder && imported.declares(peek(target, key) as object)
  }
  let holder = imported.exports
  for (const step of steps) {
    if (!isObject(holder)) return false
    // The default export of CommonJS is the module itself.
    if (step === 'default' && holder === imported.exports && !(step in holder)) continue
    holder = holder === globalThis ? (holder as Members)[step] : peek(holder, step)
  }
  const inModule = specifier !== undefined && holder === imported.exports
  return isObject(holder) && isSameMember(target, key, { holder, key, value: peek(holder, key), inModule })
}

const pathOf = ({ root }: Modules, file: string): string =>
  builtin('node:path')?.relative(root, file).replaceAll('\\', '/') ?? file

function describe(modules: Modules, file: string, { names, specifier, line }: SourceUse) {
  const callee = names.join('.')
  const holder = names.slice(0, -1).join('.') || (specifier === undefined ? 'globalThis' : undefined)
  const fix = holder ? `mockable(${holder}).${names.at(-1)}` : `mockable(${callee})`
  return { callee, at: `${pathOf(modules, file)}:${line}`, fix }
}
