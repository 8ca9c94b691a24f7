/**
 * The compiler emits every file that it reads, so a `by` under test/ would be built, and would move dist/main.js to
 * dist/src/ or break `rootDir`. Where a host gives us its incremental Program before it emits, we take such files out of the output.
 */
import type ts from 'typescript'
import { contains } from '../../analysis/expressions.js'
import type { AstRoute } from '../../ast-route.js'
import type { Compiler } from '../../typescript.js'

/** None of this is in the public types. It is the same in TypeScript 5.6 to 6. */
interface Internals extends Omit<ts.Program, 'getSourceFiles' | 'getSourceFileByPath'> {
  getSourceFiles(): readonly File[]
  getSourceFileByPath(path: string): File | undefined
  getFileIncludeReasons(): Map<string, { kind: number; file?: string; index?: number }[]>
  getCommonSourceDirectory(): string
  getCanonicalFileName: (name: string) => string
  getProgramDiagnostics: (file: ts.SourceFile) => readonly ts.Diagnostic[]
}

type File = ts.SourceFile & { path: string; imports: readonly ts.Node[] }

interface CompilerInternals {
  FileIncludeKind: { Import: number }
  sourceFileMayBeEmitted(file: File, program: Internals): boolean
  getCommonSourceDirectory(
    options: ts.CompilerOptions,
    files: () => string[],
    cwd: string,
    canonical: (name: string) => string,
  ): string
}

const NOT_UNDER_ROOT_DIR = 6059

/** The directory whose layout the output repeats. */
export const sourceRootOf = (program: ts.Program): string =>
  (program as unknown as Internals).getCommonSourceDirectory()

export function leaveMocksUnemitted(compiler: Compiler, hostProgram: ts.Program, route: AstRoute): void {
  const internal = compiler as unknown as CompilerInternals
  const program = hostProgram as unknown as Internals
  const needed = neededFiles(internal, program, route)
  const emitted = program.getSourceFiles().filter((file) => internal.sourceFileMayBeEmitted(file, program))
  const mocks = new Set<ts.SourceFile>(emitted.filter(({ path }) => !needed.has(path)))
  if (mocks.size === 0) return

  const root = internal.getCommonSourceDirectory(
    program.getCompilerOptions(),
    () => emitted.filter((file) => !mocks.has(file)).map(({ fileName }) => fileName),
    program.getCurrentDirectory(),
    program.getCanonicalFileName,
  )
  program.getCommonSourceDirectory = () => root

  const { emit, getProgramDiagnostics, getSemanticDiagnostics } = program
  // An incremental Program is asked for one file at a time.
  program.emit = (file, ...others) =>
    file && mocks.has(file) ? { emitSkipped: false, diagnostics: [] } : emit(file, ...others)

  const excused = new Set<ts.Diagnostic>()
  for (const diagnostic of emitted.flatMap((file) => getProgramDiagnostics(file))) {
    if (diagnostic.code !== NOT_UNDER_ROOT_DIR) continue
    const { messageText: text } = diagnostic
    const mock = [...mocks].find(({ fileName }) =>
      (typeof text === 'string' ? text : text.messageText).includes(fileName),
    )
    if (!mock) continue
    excused.add(diagnostic)
    // Watch mode has collected these already, and counts the errors among them after it has emitted.
    diagnostic.category = compiler.DiagnosticCategory.Message
    diagnostic.messageText = `ts-mockable: ${mock.fileName} serves only a global mock, so it is not built.`
  }
  const stands = (diagnostic: ts.Diagnostic) => !excused.has(diagnostic)
  program.getProgramDiagnostics = (file) => getProgramDiagnostics(file).filter(stands)
  program.getSemanticDiagnostics = (...args) => getSemanticDiagnostics(...args).filter(stands)
}

/** The paths of the files that would be in the Program without the imports that we erase. */
function neededFiles({ FileIncludeKind }: CompilerInternals, program: Internals, route: AstRoute): Set<string> {
  const isErased = (importer: string, index: number) => {
    const file = program.getSourceFileByPath(importer) as File
    const removed = [...(route.analysisOf(file)?.plan?.remove ?? [])]
    return removed.some((node) => contains(node, file.imports[index] as ts.Node))
  }
  const needed = new Set<string>()
  const brings = new Map<string, string[]>()
  for (const [path, reasons] of program.getFileIncludeReasons()) {
    for (const { kind, file, index = 0 } of reasons) {
      if (!file) needed.add(path)
      else if (kind !== FileIncludeKind.Import || !isErased(file, index))
        brings.set(file, [...(brings.get(file) ?? []), path])
    }
  }
  for (const path of needed) for (const next of brings.get(path) ?? []) needed.add(next)
  return needed
}
