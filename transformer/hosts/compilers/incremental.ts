/**
 * Keeps an incremental build from mixing test and production output. The compiler's build info knows nothing of our
 * options, and when it finds no change it emits nothing and never loads us. So all the work falls to the test build.
 */
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import type ts from 'typescript'
import { problemIn, type Problem } from '../../problems.js'
import { readTsconfig } from '../../project/tsconfig.js'
import type { Compiler } from '../../typescript.js'

/** Build info stores this option. No tsconfig can give it these values, so the next build of either kind emits everything. */
const TEST_BUILD = /"emitBOM":"(ts-mockable)?"/

const guarded = new WeakSet<ts.CompilerOptions>()

export function guardTestBuild(compiler: Compiler, options: ts.CompilerOptions): Problem[] {
  if (guarded.has(options) || options.noEmit) return []
  guarded.add(options)
  const own = compiler.getTsBuildInfoEmitOutputFilePath(options)
  for (const other of buildInfoSharingOutput(compiler, options))
    if (other !== (own && resolve(own))) rmSync(other, { force: true })
  if (!own) return []
  Object.assign(options, { emitBOM: options.emitBOM ? 'ts-mockable' : '' })
  const previous = existsSync(own) ? readFileSync(own, 'utf8') : ''
  if (!previous.includes('"fileInfos"') || TEST_BUILD.test(previous)) return []
  rmSync(own)
  const message =
    'This test build was about to keep files from an incremental production build, in which no mock would work. The build info has been ' +
    'reset, so run it again. To avoid this, give the test build its own "outDir" and "tsBuildInfoFile".'
  return [problemIn(resolve(own), 'staleOutput', message)]
}

/** A neighbouring tsconfig that writes to the same place would take our output for its own. */
function buildInfoSharingOutput(compiler: Compiler, { configFilePath, outDir }: ts.CompilerOptions): string[] {
  if (typeof configFilePath !== 'string' || !existsSync(configFilePath)) return []
  const directory = dirname(resolve(configFilePath))
  return readdirSync(directory).flatMap((name) => {
    if (!/^tsconfig.*\.json$/.test(name)) return []
    try {
      const { options } = readTsconfig(compiler, join(directory, name))
      const buildInfo = compiler.getTsBuildInfoEmitOutputFilePath(options)
      return buildInfo && !options.noEmit && resolve(options.outDir ?? directory) === resolve(outDir ?? directory)
        ? [resolve(buildInfo)]
        : []
    } catch {
      // A config that does not load has built nothing.
      return []
    }
  })
}
