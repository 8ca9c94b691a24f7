import { readFile } from 'node:fs/promises'
import { extname } from 'node:path'
import type { Loader, PluginBuild } from 'esbuild'
import { requireVersion } from '../../../runtime/base/versions.js'
import { readOptions, type Options } from '../../options.js'
import { CODES, displayPath, type Problem } from '../../problems.js'
import { readText } from '../../project/disk.js'
import { warnOfIdlePatterns } from '../../project/idle-patterns.js'
import { TextRoute } from '../../text-route.js'
import { withInlineMap } from '../../source-maps.js'
import { esbuildDefines } from './defines.js'

/**
 * The esbuild plugin. It takes only the files that it changes; other plugins get the rest.
 *
 * @example
 * await build({ entryPoints: ['src/main.ts'], bundle: true, plugins: [mockable()] })
 */
export default function mockable(options?: Options): { name: string; setup(build: object): void } {
  const settings = readOptions(options)
  return {
    name: 'ts-mockable',
    setup(host) {
      const build = host as PluginBuild
      requireVersion('esbuild', build.esbuild?.version)
      const { absWorkingDir = process.cwd(), loader } = build.initialOptions
      const route = new TextRoute(settings, absWorkingDir)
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
                lineText: readText(file).split('\n')[line - 1]?.slice(0, 500),
              },
      })
      let reported = new Set<Problem>()
      build.onStart(() => {
        route.forget()
        // Not in `setup`: a later plugin may add to them.
        route.project.defines = esbuildDefines(build.initialOptions)
        reported = new Set(route.entryProblems())
        return { errors: [...reported].map(toMessage) }
      })
      build.onLoad({ filter: /\.[cm]?[jt]sx?$/, namespace: 'file' }, async ({ path }) => {
        if (!route.project.isSelected(path)) return undefined
        const text = await readFile(path, 'utf8')
        const { output, problems } = route.transformAndCheck(text, path)
        if (!output && problems.length === 0) return undefined
        const fresh = route.withOthers(problems).filter((problem) => !reported.has(problem) && reported.add(problem))
        const extension = extname(path)
        return {
          contents: output ? withInlineMap(output.code, output.map) : text,
          loader: loader?.[extension] ?? (extension.replace(/^\.[cm]?/, '') as Loader),
          errors: fresh.map(toMessage),
          watchFiles: [path, ...route.dependencies()],
        }
      })
    },
  }
}
