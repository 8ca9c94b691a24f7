import { createRequire } from 'node:module'
import { join } from 'node:path'
import vm from 'node:vm'
import type ts from 'typescript'
import { PACKAGES_KEY, type PackagesOption } from '../../../runtime/protocol.js'
import { isDirective } from '../../analysis/tree.js'
import { OptionsError, readOptions, type Options, type Settings } from '../../options.js'
import { hashOf } from '../../project/disk.js'
import { warnOfIdlePatterns } from '../../project/idle-patterns.js'
import { packagesOption } from '../../project/packages-option.js'
import { TextRoute } from '../../text-route.js'
import type { Compiler } from '../../typescript.js'
import { compile } from './compile.js'
import { refuseIgnoredPackages, requireFirstSetUp, type TransformConfig } from './jest-packages.js'
import { chainMaps, splitInlineMap, withInlineMap } from '../../source-maps.js'
import { configForTsJest, emitThrough, joinTsJest } from './ts-jest.js'

interface JestOptions {
  config: TransformConfig & { rootDir: string }
  configString: string
  supportsStaticESM: boolean
  instrument: boolean
  transformerConfig?: unknown
}

interface Processed {
  code: string
  map?: object | string | null
}

interface Transformer {
  canInstrument?: boolean
  getCacheKey?(text: string, file: string, options: JestOptions): string
  process(text: string, file: string, options: JestOptions): Processed
  processAsync?(text: string, file: string, options: JestOptions): Promise<Processed>
}

/** `compiler` is another Jest transformer, with its options if it has any, to compile in place of our own. */
type JestTransformOptions = Options & { compiler?: string | [name: string, options: object] }

/**
 * For each set-up, the files whose global mocks have passed. A process that watches does not ask about an unchanged file
 * again, so they are checked again with whichever file it does ask about.
 */
const passed = new Map<string, Set<string>>()

function check(route: TextRoute, text: string, file: string): void {
  const key = route.project.remember('set-up', () => hashOf(route.project.root, route.project.settings))
  const earlier = passed.get(key) ?? new Set()
  route.refuse([
    ...route.entryProblems(),
    ...route.checkGlobalMocks(text, file),
    ...[...earlier].flatMap((other) => route.checker.checkFile(other)),
  ])
  if (route.namesGlobalMock(text, file)) passed.set(key, earlier.add(file))
}

function createTransformer({ compiler, ...options }: JestTransformOptions = {}): Required<
  Omit<Transformer, 'canInstrument'>
> {
  const settings = readOptions(options, true)
  const [name, nextOptions = {}] = [compiler ?? []].flat() as [string?, object?]
  if (compiler !== undefined && typeof name !== 'string')
    throw new OptionsError("the option `compiler` must name a Jest transformer, such as 'babel-jest'.")
  leaveForSetUp(settings)
  let started: { route: TextRoute; next: Transformer | undefined; isTsJest: boolean } | undefined
  const start = ({ config }: JestOptions) => {
    if (started) return started
    const route = new TextRoute(settings, config.rootDir)
    packagesOption(settings, config.rootDir)
    requireFirstSetUp(route.project, config)
    warnOfIdlePatterns(route.project, process.send !== undefined && 'JEST_WORKER_ID' in process.env)
    refuseIgnoredPackages(route.project, config)
    const next = name ? loadTransformer(name, nextOptions, config.rootDir) : undefined
    return (started = { route, next, isTsJest: settings.enable && next !== undefined && joinTsJest(next) })
  }
  // Jest instruments what we return, through our source map.
  const forNext = (jest: JestOptions) => ({
    ...jest,
    config: start(jest).isTsJest ? configForTsJest(jest.config) : jest.config,
    instrument: false,
    transformerConfig: nextOptions,
  })

  return {
    // Jest calls this on every run, and `process` only when the key is new. So the check is here.
    getCacheKey(text, file, jest) {
      const { route, next } = start(jest)
      check(route, text, file)
      const input = (route.project.hasEntries && route.transform(text, file).output?.code) || text
      const compilerKey = next ? next.getCacheKey?.(text, file, forNext(jest)) : route.project.configKey(file)
      return hashOf(settings, input, file, jest.configString, jest.instrument, jest.supportsStaticESM, compilerKey)
    },
    process(text, file, jest) {
      const { route, next, isTsJest } = start(jest)
      if (!next || !isTsJest) return processText(text, file, jest)
      const { result, wasEmitted } = emitThrough(route, () => next.process(text, file, forNext(jest)))
      return wasEmitted || !route.project.needsAnalysis(file, text) ? result : processText(text, file, jest)
    },
    // For an ES module, ts-jest reports type errors only from here.
    async processAsync(text, file, jest) {
      const { route, next, isTsJest } = start(jest)
      if (!next || !isTsJest) return processText(text, file, jest)
      const { result, wasEmitted } = emitThrough(
        route,
        () => next.processAsync?.(text, file, forNext(jest)) ?? next.process(text, file, forNext(jest)),
      )
      const compiled = await result
      return wasEmitted || !route.project.needsAnalysis(file, text) ? compiled : processText(text, file, jest)
    },
  }

  /** Also for the JavaScript that ts-jest passes on without checking it or running any transformer. */
  function processText(text: string, file: string, jest: JestOptions): Processed {
    const { route, next } = start(jest)
    const marked = route.transformOrThrow(text, file)
    if (!next) {
      const { code, map } = compile(route.project, text, file, jest.supportsStaticESM ? 'module' : 'commonjs', marked, [
        hoistJestCalls(route.project.compiler()),
      ])
      return { code: withInlineMap(code, map), map }
    }
    const result = next.process(marked?.code ?? text, file, forNext(jest))
    const { code, map: inlineMap } = splitInlineMap(result.code)
    const later = result.map ?? inlineMap
    if (!marked || !later) return result
    const map = chainMaps(later, marked.map)
    return { code: withInlineMap(code, map), map }
  }
}

/** Jest has not said its `rootDir` yet, so the names in `except` are checked with the first file. */
function leaveForSetUp({ enable, packages }: Settings): void {
  const value: PackagesOption | undefined = packages && { ...packages, root: process.cwd() }
  if (enable && value !== undefined) Object.defineProperty(vm, Symbol.for(PACKAGES_KEY), { value, configurable: true })
}

function loadTransformer(name: string, options: object, root: string): Transformer {
  type Exported = Transformer & { default?: Exported; createTransformer?(options: object): Transformer }
  const loaded = createRequire(join(root, 'package.json'))(name) as Exported
  const exported = loaded.default ?? loaded
  return exported.createTransformer?.(options) ?? exported
}

/** Moves `jest.mock(…)` above the imports, as babel-jest and ts-jest do, so that a suite can migrate file by file. */
function hoistJestCalls(compiler: Compiler): ts.TransformerFactory<ts.SourceFile> {
  const { getOriginalNode, factory } = compiler
  const rank = (statement: ts.Statement) => {
    if (isDirective(compiler, statement)) return 0
    const original = getOriginalNode(statement)
    const text = original.pos >= 0 && original.parent ? original.getText() : ''
    if (/^import\b[^]*['"]@jest\/globals['"];?$/.test(text)) return 1
    return /^jest\s*\.(mock|unmock|deepUnmock|enableAutomock|disableAutomock)\s*[(<]/.test(text) ? 2 : 3
  }
  return () => (file) =>
    file.text.includes('jest')
      ? factory.updateSourceFile(
          file,
          file.statements.toSorted((a, b) => rank(a) - rank(b)),
        )
      : file
}

/**
 * The Jest transformer. Its options are those of every host, and `compiler`.
 *
 * @example
 * export default { transform: { '\\.tsx?$': ['ts-mockable/jest/transform', { compiler: 'ts-jest' }] } }
 */
const transformer: { createTransformer(options?: JestTransformOptions): object } = { createTransformer }

export default transformer
