/** Looks in the code under test for a call that an unused mock could not reach, because nobody marked it. */
import { builtin, nodeProcess } from '../base/builtin.js'
import { shared } from '../base/store.js'
import type { Scope } from '../scope/scope.js'
import { isEnvironment } from '../objects/environment.js'
import { isSameMember } from '../objects/identity.js'
import { isModule, isObject, peek, type Members } from '../objects/members.js'
import { modulesOf, type Modules } from './loaded.js'
import { codeOfComponent, readSource, type SourceText } from './source-text.js'
import { findUses, isDeclared, type Use } from './source-uses.js'

export interface UnmarkedCall {
  /** `src/routes.ts:5` */
  at: string
  /** `Mailer.send` */
  callee: string
  /** `mockable(Mailer).send` */
  fix: string
}

interface File {
  readonly text: string
  scan?: SourceText & ReturnType<typeof findUses>
}

const NOT_UNDER_TEST = /^\.\.\/|(^|\/)(node_modules|tests?|specs?|e2e|mocks|fixtures|__\w+__)\/|\.(test|spec|setup)\./
const IMPORTS_TEST_TOOLS = /(from|require\()\s*['"](ts-mockable\/(node-)?test|vitest|node:test|@jest\/globals)['"]/

const cache = shared('source texts', () => new Map<string, File>())

/** A place that calls or passes on `target[key]` with no marker, unless a marked site uses it as well. */
export function findUnmarkedCall(
  scope: Scope,
  target: object,
  key: PropertyKey,
  isAuto: (absoluteFile: string) => boolean,
): UnmarkedCall | undefined {
  const [modules, paths] = [modulesOf(scope), builtin('node:path')]
  if (!modules || !paths || typeof key !== 'string') return undefined
  if (typeof peek(target, key) !== 'function' && !isEnvironment(target)) return undefined
  let found: UnmarkedCall | undefined
  for (const file of modules.files().sort()) {
    if (file.includes('node_modules') || !/\.([cm]?[jt]sx?|vue|svelte)$/.test(file)) continue
    const path = paths.relative(modules.root, file).replaceAll(paths.sep, '/')
    const source = NOT_UNDER_TEST.test(path) ? undefined : scanIfNamed(file, key)
    if (!source) continue
    const named = source.uses.filter((use) => stepsOf(source, use).at(-1) === key)
    const isKnown = ({ names: [root = ''] }: Use) =>
      (source.bindings.has(root) || root in globalThis) && !isDeclared(source, root)
    const uses = named.filter((use) => isKnown(use) && reaches(modules, file, source, use, target, key))
    const unmarked = uses.filter((use) => !use.isMarked && !isAuto(file))
    // A stored marker, or one on a variable, may stand for the target.
    const mayBeMarked =
      named.some((use) => use.isMarked && !isKnown(use)) ||
      (source.hasOpenMarker && countOf(key, source.code) > named.filter(isKnown).length)
    if (mayBeMarked || unmarked.length < uses.length) return undefined
    found ??= unmarked[0] && describe(path, source, unmarked[0])
  }
  return found
}

function scanIfNamed(path: string, key: string): File['scan'] {
  const file = cache.get(path) ?? { text: readUnlessTestCode(path) }
  cache.set(path, file)
  // A default import goes by any name.
  if (key !== 'default' && !file.text.includes(key)) return undefined
  if (!file.scan) {
    const source = readSource(/\.(vue|svelte)$/.test(path) ? codeOfComponent(file.text) : file.text)
    file.scan = { ...source, ...findUses(source) }
  }
  return file.scan
}

function readUnlessTestCode(path: string): string {
  try {
    const text = builtin('node:fs')?.readFileSync(path, 'utf8') ?? ''
    return IMPORTS_TEST_TOOLS.test(text) ? '' : text
  } catch {
    // A virtual module.
    return ''
  }
}

const countOf = (name: string, code: string) => code.split(/[^\w$]+/).filter((word) => word === name).length

/** The members that a use reads, from its module or from `globalThis`. */
function stepsOf({ bindings }: SourceText, { names }: Use): readonly string[] {
  const binding = bindings.get(names[0] ?? '')
  return binding ? [...binding.path, ...names.slice(1)] : names
}

function reaches(modules: Modules, file: string, source: SourceText, use: Use, target: object, key: string): boolean {
  const specifier = source.bindings.get(use.names[0] ?? '')?.specifier
  const steps = stepsOf(source, use).slice(0, -1)
  const exports = specifier === undefined ? globalThis : nodeProcess?.getBuiltinModule?.(specifier)
  const imported = exports ? { exports } : modules.imported(specifier ?? '', file)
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

function describe(path: string, { code, bindings }: SourceText, { names, offset }: Use): UnmarkedCall {
  const callee = names.join('.')
  const holder = names.slice(0, -1).join('.') || (bindings.has(callee) ? undefined : 'globalThis')
  return {
    at: `${path}:${code.slice(0, offset).split('\n').length}`,
    callee,
    fix: holder ? `mockable(${holder}).${names.at(-1)}` : `mockable(${callee})`,
  }
}
