/** ts-jest checks types, so it gets the user's source, and we rewrite the tree as it emits. */
import type ts from 'typescript'
import { AstRoute } from '../../ast-route.js'
import { VERSION } from '../../project/disk.js'
import type { TextRoute } from '../../text-route.js'
import type { Compiler } from '../../typescript.js'

interface ConfigSet {
  compilerModule: Compiler
  resolvedTransformers: { before: object[] }
}

/** `_createConfigSet` is what ts-jest leaves to its subclasses, such as jest-preset-angular's. */
interface TsJest {
  _createConfigSet(config: unknown): ConfigSet
}

interface TsJestCompiler {
  configSet: ConfigSet
  /** Absent under `isolatedModules`. The public `program` stays the first one, which lacks the later files. */
  _languageService?: ts.LanguageService
}

/** Not in a closure: Jest makes a transformer for each test file, and ts-jest keeps the first one's set-up. */
let current: { route: TextRoute; wasEmitted: boolean } | undefined

const configs = new WeakMap<object, object>()

/** Does nothing, and says so, if the transformer is not ts-jest's. */
export function joinTsJest(transformer: object): boolean {
  const tsJest = transformer as Partial<TsJest>
  const create = tsJest._createConfigSet?.bind(tsJest)
  if (!create) return false
  tsJest._createConfigSet = (config) => {
    const configSet = create(config)
    // First, because ts-jest hoists `jest.mock` by sorting the parsed statements in place.
    configSet.resolvedTransformers.before.unshift({ name: 'ts-mockable', version: VERSION, factory })
    return configSet
  }
  return true
}

/** ts-jest keeps one set-up for each Jest config. Ours must not be that of a plain ts-jest entry beside it. */
export function configForTsJest<Config extends object>(config: Config): Config {
  if (!configs.has(config)) configs.set(config, { ...config, 'ts-mockable': true })
  return configs.get(config) as Config
}

/** `process` must get as far as emitting before it returns, as both of ts-jest's do. */
export function emitThrough<T>(route: TextRoute, process: () => T): { result: T; wasEmitted: boolean } {
  const run = (current = { route, wasEmitted: false })
  try {
    return { result: process(), wasEmitted: run.wasEmitted }
  } finally {
    current = undefined
  }
}

function factory({ configSet, _languageService: service }: TsJestCompiler): ts.TransformerFactory<ts.SourceFile> {
  return (context) => (file) => {
    if (!current) return file
    current.wasEmitted = true
    const route = new AstRoute(configSet.compilerModule, current.route.project, service?.getProgram())
    current.route.refuse(route.analysisOf(file)?.problems ?? [])
    return route.transform(context, file)
  }
}
