import { dirname } from 'node:path'
import type { Plugin, ViteDevServer } from 'vite'
import { tooOld } from '../../../runtime/base/versions.js'
import { MENTIONS_MARKERS } from '../../analysis/source.js'
import { readOptions, type Options } from '../../options.js'
import { hashOf } from '../../project/disk.js'
import { warnOfIdlePatterns } from '../../project/idle-patterns.js'
import { TextRoute } from '../../text-route.js'
import { viteDefines } from './defines.js'
import { buildHooks, fileOf } from './rollup-hooks.js'
import { joinVitest, prepareVitest, SETUP_FILE, type VitestContext } from './vitest-config.js'
import type { BundlerPlugin } from '../types.js'

/**
 * The Vite plugin. Run by Vitest it makes a test build and gives each test its scope; otherwise it erases.
 *
 * @example
 * export default defineConfig({ plugins: [mockable()] })
 */
export default function mockable(options?: Options): BundlerPlugin {
  const { auto } = readOptions(options)
  let route: TextRoute
  let server: ViteDevServer | undefined
  let isBuild = false
  /** Modules whose result depends on other files. */
  const dependents = new Set<string>()
  const hooks = buildHooks(() => route)

  const plugin: Omit<Plugin, 'configureVitest'> & { configureVitest(context: VitestContext): void } = {
    name: 'ts-mockable',
    enforce: 'pre',
    config: (config) => prepareVitest(config, auto),
    configResolved(config) {
      // Vite gives plugins its version only from 7 on. Environments came with 6.
      if (!config.environments) throw tooOld('vite')
      // Not by an environment variable, which a `vite build` started from a test would inherit.
      const isVitest = config.command === 'serve' && config.plugins.some(({ name }) => /^vitest(:|$)/.test(name))
      // In a monorepo, the set-up file may lie outside what the browser is allowed to fetch.
      if (isVitest) config.server.fs.allow.push(dirname(SETUP_FILE))
      isBuild = config.command === 'build'
      route = new TextRoute(readOptions(options, isVitest), config.root)
      if (!isVitest) warnOfIdlePatterns(route.project)
    },
    configureServer(started) {
      server = started
    },
    configureVitest(context) {
      // Only a project that runs tests gets here, and not a root that merely hands its config down.
      warnOfIdlePatterns(route.project)
      // Vitest's own disk cache knows neither our options nor the other files that a result depends on.
      joinVitest(
        context,
        ({ id, sourceCode, environment }) =>
          !dependsOnOthers(sourceCode, id) && hashOf(route.project.settings, viteDefines(environment)),
      )
    },
    buildStart: hooks.buildStart,
    transform: {
      filter: auto.length > 0 ? undefined : { code: MENTIONS_MARKERS },
      handler(code, id) {
        // One plugin serves every environment, and each has its own.
        route.project.defines = viteDefines(this.environment)
        if (isBuild) return hooks.transform.call(this as never, code, id)
        const file = fileOf(id)
        if (!file || !route.project.needsAnalysis(file, code)) return undefined
        if (dependsOnOthers(code, file)) dependents.add(file)
        route.refuse(route.entryProblems())
        return route.transformOrThrow(code, file)
      },
    },
    buildEnd(error) {
      if (isBuild) hooks.buildEnd.call(this as never, error)
    },
    watchChange() {
      if (isBuild) return
      route.forget()
      // Vite would only refresh the import URLs of a changed file's importers, and not ask us again.
      for (const { moduleGraph } of Object.values(server?.environments ?? {})) {
        for (const file of dependents) moduleGraph.onFileChange(file.replaceAll('\\', '/'))
      }
    },
  }

  function dependsOnOthers(code: string, file: string): boolean {
    return route.namesGlobalMock(code, file) || (route.project.hasEntries && route.project.needsAnalysis(file, code))
  }

  return plugin
}
