import type ts from 'typescript'
import { OptionsError, readOptions, type Options } from '../../options.js'
import { displayPath, type Problem } from '../../problems.js'
import { withoutPatchKeys } from '../../project/tsconfig.js'
import { compilerOf, type Compiler } from '../../typescript.js'
import { startAfreshNextTime } from './build-info.js'
import { guardNextBuild, guardTestBuild } from './incremental.js'
import { ProgramRoute } from './program-route.js'
import type { HostProgram, HostTransformer } from '../types.js'

interface Extras {
  ts: Compiler
  addDiagnostic(diagnostic: ts.Diagnostic): number
}

/** An incremental build asks for the plugin again for each file that it emits. */
const routes = new WeakMap<ts.Program, ProgramRoute | undefined>()

/**
 * The ts-patch plugin.
 *
 * @example
 * // tsconfig.test.json
 * { "compilerOptions": { "plugins": [{ "transform": "ts-mockable/transformer", "enable": true }] } }
 */
export function tsPatchPlugin(hostProgram: HostProgram, options: Options = {}, extras?: object): HostTransformer {
  const program = hostProgram as ts.Program
  if (!routes.has(program)) routes.set(program, start(program, options, extras as Extras | undefined))
  const route = routes.get(program)
  const factory: ts.TransformerFactory<ts.SourceFile> = (context) => (file) => route?.transform(context, file) ?? file
  return factory as HostTransformer
}

function start(program: ts.Program, options: Options, extras: Extras | undefined): ProgramRoute | undefined {
  const compiler = extras?.ts ?? compilerOf(program)
  const errors: ts.Diagnostic[] = []
  const report = (diagnostic: Partial<ts.Diagnostic> & { messageText: string }) => {
    if (!extras) throw new Error(diagnostic.messageText)
    const error = {
      category: compiler.DiagnosticCategory.Error,
      code: 0,
      file: undefined,
      start: undefined,
      length: undefined,
      ...diagnostic,
    }
    extras.addDiagnostic(error)
    if (errors.push(error) === 1) honourNoEmitOnError(program, errors)
  }
  try {
    const settings = readOptions(withoutPatchKeys(options))
    const route = new ProgramRoute(compiler, program, settings)
    const stale = settings.enable ? guardTestBuild(compiler, program.getCompilerOptions()) : []
    const problems = [...stale, ...route.problems(false)]
    guardNextBuild(compiler, route, problems)
    for (const problem of problems) report(toDiagnostic(program, problem, route.project.root))
    return route
  } catch (error) {
    // tspc would print a thrown error under a line of its own minified source.
    if (!(error instanceof OptionsError)) throw error
    startAfreshNextTime(program)
    report({ messageText: error.message })
    return undefined
  }
}

/** ts-patch adds a plugin's errors only after the emit. The compiler asks for these just before it. */
function honourNoEmitOnError(program: ts.Program, errors: readonly ts.Diagnostic[]): void {
  if (!program.getCompilerOptions().noEmitOnError) return
  const original = program.getGlobalDiagnostics.bind(program)
  program.getGlobalDiagnostics = (token) => [...original(token), ...errors]
}

function toDiagnostic(program: ts.Program, { code, file: path, line, column, message }: Problem, root: string) {
  const file = program.getSourceFile(path)
  // The compiler prints "TS" and then the code.
  const common = { code: `M${code}` as unknown as number, source: 'ts-mockable' }
  if (!file) return { ...common, messageText: `${displayPath(root, path)}:${line}:${column}: ${message}` }
  return {
    ...common,
    file,
    start: file.getPositionOfLineAndCharacter(line - 1, column - 1),
    length: 1,
    messageText: message,
  }
}
