import { existsSync, rmSync } from 'node:fs'
import { relative, resolve } from 'node:path'
import type ts from 'typescript'
import { MARKER_MODULE } from '../../../runtime/protocol.js'
import { readOptions, type Options } from '../../options.js'
import { BuildError, formatProblems, problemIn } from '../../problems.js'
import { readText } from '../../project/disk.js'
import { compilerOf, type Compiler } from '../../typescript.js'
import type { HostProgram, HostTransformer } from '../types.js'
import { guardTestBuild } from './incremental.js'
import { ProgramRoute } from './program-route.js'
import { leaveMocksUnemitted, sourceRootOf } from './unemitted-mocks.js'

const routes = new WeakMap<ts.Program, ProgramRoute>()

/** Watch mode makes a Program for each change, and only its first starts from what is on disk. */
const started = new Set<unknown>()

/**
 * The plugin for the tsc builder of Nest's CLI, which calls this itself.
 *
 * @example
 * // nest-cli.json
 * { "compilerOptions": { "plugins": [{ "name": "ts-mockable/nest", "options": {} }] } }
 */
export function before(options: Options, hostProgram: HostProgram): HostTransformer {
  const program = hostProgram as ts.Program
  const route = routes.get(program) ?? start(options, program)
  routes.set(program, route)
  const factory: ts.TransformerFactory<ts.SourceFile> = (context) => (file) => route.transform(context, file)
  return factory as HostTransformer
}

function start(options: Options, program: ts.Program): ProgramRoute {
  const settings = readOptions(options)
  const compiler = compilerOf(program)
  const route = new ProgramRoute(compiler, program, settings)
  const { root } = route.project
  const usualRoot = sourceRootOf(program)
  if (!settings.enable) leaveMocksUnemitted(compiler, program, route)

  const compilerOptions = program.getCompilerOptions()
  if (settings.enable) {
    const stale = guardTestBuild(compiler, compilerOptions)
    if (stale.length > 0) throw new BuildError(stale, root)
  } else if (!started.has(compilerOptions.configFilePath)) {
    started.add(compilerOptions.configFilePath)
    refuseUnerasedOutput(compiler, program, route, [usualRoot, sourceRootOf(program)])
  }

  const problems = route.problems(!settings.enable)
  if (problems.length > 0) {
    // Nest gives a plugin no way to report, and a throw would end watch mode.
    console.error(formatProblems(problems, root))
    process.exitCode = 1
  }
  return route
}

/** An incremental build keeps what was built without this plugin, for as long as the source stays the same. */
function refuseUnerasedOutput(compiler: Compiler, program: ts.Program, route: ProgramRoute, roots: string[]): void {
  const options = program.getCompilerOptions()
  const buildInfo = compiler.getTsBuildInfoEmitOutputFilePath(options)
  if (!buildInfo || !existsSync(buildInfo)) return
  const marker = new RegExp(`(from |require\\()["']${MARKER_MODULE}["']`)
  const stale = program
    .getSourceFiles()
    .filter((file) => route.analysisOf(file)?.plan)
    .flatMap(({ fileName }) => roots.map((root) => resolve(options.outDir ?? root, relative(root, fileName))))
    .map((path) => path.replace(/\.([cm]?)[jt]sx?$/, '.$1js'))
    .find((path) => existsSync(path) && marker.test(readText(path)))
  if (!stale) return
  rmSync(buildInfo)
  const message =
    'This file was built with its markers, and an incremental build would keep it. Delete the output directory and ' +
    'build again. To avoid this, set "deleteOutDir" in nest-cli.json.'
  throw new BuildError([problemIn(stale, 'staleOutput', message)], route.project.root)
}
