/** Keeps `tsc -b` and incremental builds from mixing test and production output, and from skipping our check. */
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { dirname, join, resolve, sep } from 'node:path'
import type ts from 'typescript'
import { problemIn, type Problem } from '../../problems.js'
import { pluginOptions, readTsconfig } from '../../project/tsconfig.js'
import type { Compiler } from '../../typescript.js'
import { emitNextTime, startAfreshNextTime } from './build-info.js'
import type { ProgramRoute } from './program-route.js'

/** Build info stores this option. No tsconfig can give it these values, so the next build of either kind emits everything. */
const TEST_BUILD = /"emitBOM":"(ts-mockable)?"/

const guarded = new WeakSet<ts.CompilerOptions>()

/** Sees to it that the next build loads us, unless it can safely do without. `problems` are this build's. */
export function guardNextBuild(compiler: Compiler, route: ProgramRoute, problems: readonly Problem[]): void {
  const { program } = route
  const options = program.getCompilerOptions()
  const own = compiler.getTsBuildInfoEmitOutputFilePath(options)
  if (!own || options.noEmit) return
  if (problems.length > 0) return startAfreshNextTime(program)
  // `tsc -b` looks only at the times of the root files, and not at which kind of build came last.
  const mayBeOtherKind =
    route.project.settings.enable ||
    neighbours(compiler, options).some(({ buildInfo, isTestBuild }) => isTestBuild && buildInfo === resolve(own))
  const checked = route.filesToCheck()
  emitNextTime(program, checked.length > 0 || !mayBeOtherKind ? checked : route.emittedFiles().slice(0, 1))
}

export function guardTestBuild(compiler: Compiler, options: ts.CompilerOptions): Problem[] {
  if (guarded.has(options) || options.noEmit) return []
  guarded.add(options)
  const own = compiler.getTsBuildInfoEmitOutputFilePath(options)
  for (const other of buildInfoSharingOutput(compiler, options))
    if (other !== (own && resolve(own))) rmSync(other, { force: true })
  if (!own) return []
  Object.assign(options, { emitBOM: options.emitBOM ? 'ts-mockable' : '' })
  const previous = existsSync(own) ? readFileSync(own, 'utf8') : ''
  const wasTrusted = previous.includes('"fileInfos"') && previous.includes(`"version":"${compiler.version}"`)
  if (!wasTrusted || TEST_BUILD.test(previous)) return []
  rmSync(own)
  const message =
    'This test build was about to keep files from an incremental production build, in which no mock would work. The build info has been ' +
    'reset, so run it again. To avoid this, give the test build its own "outDir" and "tsBuildInfoFile".'
  return [problemIn(resolve(own), 'staleOutput', message)]
}

/** Another build that writes to the same folder would take our output for its own. */
function buildInfoSharingOutput(compiler: Compiler, options: ts.CompilerOptions): string[] {
  const ours = options.outDir && resolve(options.outDir) + sep
  const overlaps = (outDir: string | undefined) => {
    const theirs = outDir && resolve(outDir) + sep
    return ours && theirs ? ours.startsWith(theirs) || theirs.startsWith(ours) : ours === theirs
  }
  const known = neighbours(compiler, options).filter(({ outDir }) => overlaps(outDir))
  return [...known.map(({ buildInfo }) => buildInfo), ...(ours ? filesIn(ours, /\.tsbuildinfo$/) : [])]
}

/** The other tsconfigs that this one extends, and those beside any of them. */
function neighbours(compiler: Compiler, { configFilePath, configFile }: ts.CompilerOptions) {
  if (typeof configFilePath !== 'string') return []
  const extended = (configFile as ts.TsConfigSourceFile | undefined)?.extendedSourceFiles ?? []
  const chain = [configFilePath, ...extended].map((path) => resolve(path))
  const beside = chain.flatMap((path) => filesIn(dirname(path), /^tsconfig.*\.json$/))
  return [...new Set([...chain, ...beside])].slice(1).flatMap((path) => {
    try {
      const config = readTsconfig(compiler, path, false)
      const { outDir, noEmit } = config.options
      // `tsc -b` writes build info for a project that is not incremental too.
      const buildInfo = compiler.getTsBuildInfoEmitOutputFilePath({ ...config.options, incremental: true })
      const isTestBuild = pluginOptions(config).enable === true
      return buildInfo && !noEmit ? { buildInfo: resolve(buildInfo), outDir, isTestBuild } : []
    } catch {
      // A config that does not load has built nothing.
      return []
    }
  })
}

function filesIn(directory: string, pattern: RegExp): string[] {
  const names = existsSync(directory) ? readdirSync(directory) : []
  return names.filter((name) => pattern.test(name)).map((name) => join(directory, name))
}
