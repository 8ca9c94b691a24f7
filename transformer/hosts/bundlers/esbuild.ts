import { existsSync, rmSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { extname, resolve } from 'node:path'
import type { Loader, PartialMessage, PluginBuild } from 'esbuild'
import { requireVersion } from '../../../runtime/base/versions.js'
import { readOptions, type Options } from '../../options.js'
import { CODES, displayPath, type Problem } from '../../problems.js'
import { readText } from '../../project/disk.js'
import { warnOfIdlePatterns } from '../../project/idle-patterns.js'
import { packagesInBundle } from '../../project/packages-option.js'
import { TextRoute } from '../../text-route.js'
import { chainMaps, locateBy, splitInlineMap, withInlineMap } from '../../source-maps.js'
import { esbuildDefines } from './defines.js'
import { judgeBuild } from './esbuild-leftovers.js'
import { followLaterLoaders } from './esbuild-loaders.js'

const NO_METAFILE =
  'ts-mockable reads the metafile to check the build, but a later plugin turned `metafile` off. Leave it on.'

/**
 * The esbuild plugin. List it first: it takes only the files that it changes, and lets later plugins load those too.
 *
 * @example
 * await build({ entryPoints: ['src/main.ts'], bundle: true, plugins: [mockable()] })
 */
export default function mockable(options?: Options): { name: string; setup(build: object): void } {
  const settings = readOptions(options)
  const plugin = {
    name: 'ts-mockable',
    setup(host: object) {
      const build = host as PluginBuild
      requireVersion('esbuild', build.esbuild?.version)
      const { absWorkingDir = process.cwd(), loader } = build.initialOptions
      const route = new TextRoute(settings, absWorkingDir)
      route.project.packages = packagesInBundle(route.project)
      warnOfIdlePatterns(route.project)
      const toMessage = ({ code, file, line, column, message }: Problem) => ({
        text: `TSM${code}: ${message}`,
        location:
          code === CODES.unresolvedEntry
            ? null
            : {
                file: displayPath(route.project.root, file),
                line,
                column: column - 1,
                lineText: existsSync(file) ? readText(file).split('\n')[line - 1]?.slice(0, 500) : '',
              },
      })
      const loadByOthers = followLaterLoaders(build, plugin)
      build.initialOptions.metafile = true
      let reported = new Set<Problem>()
      const offered = new Set<string>()
      build.onStart(() => {
        route.forget()
        offered.clear()
        // Not in `setup`: a later plugin may add to them.
        route.project.defines = esbuildDefines(build.initialOptions)
        reported = new Set(route.entryProblems())
        return { errors: [...reported].map(toMessage) }
      })
      build.onLoad({ filter: /\.[cm]?[jt]sx?$/, namespace: 'file' }, async (args) => {
        const { path } = args
        offered.add(path)
        if (!route.project.isSelected(path)) return undefined
        const source = await readFile(path, 'utf8')
        if (!route.project.needsAnalysis(path, source)) return undefined
        const theirs = await loadByOthers(args)
        const extension = extname(path)
        const ownLoader = loader?.[extension] ?? (extension.replace(/^\.[cm]?/, '') as Loader)
        const chosen = theirs?.contents === undefined ? ownLoader : (theirs.loader ?? 'js')
        if (theirs?.errors?.length || !/^([jt]sx?|default)$/.test(chosen)) return theirs
        const text = theirs?.contents === undefined ? source : Buffer.from(theirs.contents).toString()
        const { code, problems } = text === source ? transform(route, text, path) : transformLoaded(route, text, path)
        const all = route.withOthers([...problems, ...route.checkGlobalMocks(source, path)])
        return {
          ...theirs,
          pluginName: undefined,
          contents: code,
          loader: chosen,
          errors: all.filter((problem) => !reported.has(problem) && reported.add(problem)).map(toMessage),
          watchFiles: [path, ...(theirs?.watchFiles ?? []), ...route.dependencies()],
        }
      })
      build.onEnd(async ({ errors, metafile }) => {
        if (errors.length > 0) return undefined
        if (!metafile) return printed(build, [{ text: NO_METAFILE }], [])
        const { problems, warnings } = judgeBuild(route.project, metafile, offered)
        // By now esbuild has written them.
        if (problems.length > 0 && build.initialOptions.write !== false)
          for (const output of Object.keys(metafile.outputs)) rmSync(resolve(absWorkingDir, output), { force: true })
        return printed(
          build,
          problems.map(toMessage),
          warnings.map((text) => ({ text })),
        )
      })
    },
  }
  return plugin
}

/** esbuild's `build` hands what `onEnd` reports to its caller, but does not print it as it does other messages. */
async function printed({ esbuild, initialOptions }: PluginBuild, errors: PartialMessage[], warnings: PartialMessage[]) {
  const { logLevel, color } = initialOptions
  const print = async (kind: 'error' | 'warning', messages: PartialMessage[]) => {
    if (messages.length > 0) process.stderr.write((await esbuild.formatMessages(messages, { kind, color })).join(''))
  }
  if (logLevel !== 'silent' && logLevel !== 'error') await print('warning', warnings)
  if (logLevel !== 'silent') await print('error', errors)
  return { errors, warnings }
}

function transform(route: TextRoute, text: string, file: string) {
  const { output, problems } = route.transform(text, file)
  return { code: output ? withInlineMap(output.code, output.map) : text, problems }
}

/** For text that another plugin has changed, and may have given a map. */
function transformLoaded(route: TextRoute, text: string, file: string) {
  const { code, map } = splitInlineMap(text)
  if (!map) return transform(route, text, file)
  const { output, problems } = route.transform(
    code,
    file,
    locateBy(() => JSON.parse(map) as { mappings: string }),
  )
  return { code: output ? withInlineMap(output.code, chainMaps(output.map, map)) : text, problems }
}
