import { dirname, join } from 'node:path'
import type { Plugin, UserConfig, ViteDevServer } from 'vite'
import type { VitestPluginContext } from 'vitest/node'
import { MARKER_MODULE, RUNTIME_MODULE } from '../../../runtime/protocol.js'
import { MENTIONS_MARKERS } from '../../analysis/source.js'
import { readOptions, type Options } from '../../options.js'
import { hashOf, PACKAGE_ROOT } from '../../project/disk.js'
import { warnOfIdlePatterns } from '../../project/idle-patterns.js'
import { TextRoute } from '../../text-route.js'
import { viteDefines } from './defines.js'
import { buildHooks, fileOf } from './rollup-hooks.js'
import type { BundlerPlugin } from '../types.js'

const SETUP_FILE = join(PACKAGE_ROOT, 'dist', 'esm', 'vitest.js').replaceAll('\\', '/')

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

  const plugin: Plugin & { configureVitest(context: VitestPluginContext): void } = {
    name: 'ts-mockable',
    enforce: 'pre',
    config: (config) => prepareVitest(config, auto),
    configResolved(config) {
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
      context.experimental_defineCacheKeyGenerator?.(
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

interface TestConfig {
  setupFiles?: string | string[]
  browser?: { enabled?: boolean }
  server?: { deps?: { inline?: (string | RegExp)[] | true } }
}

/** Only Vitest reads `test`, so this is harmless under plain Vite. */
function prepareVitest(config: UserConfig, auto: readonly (string | RegExp)[]): UserConfig | undefined {
  const test = ((config as { test?: TestConfig }).test ??= {})
  test.setupFiles = [...new Set([SETUP_FILE, test.setupFiles ?? []].flat())]
  // Vitest hands packages straight to Node, where no plugin sees them.
  const packages = auto.flatMap((pattern) => /node_modules\/((?:@[\w.-]+\/)?[\w.-]+)/.exec(String(pattern))?.[1] ?? [])
  const deps = packages.length > 0 ? ((test.server ??= {}).deps ??= {}) : undefined
  if (deps && deps.inline !== true) deps.inline = [...(deps.inline ?? []), ...packages]
  // Found any later, these would make the browser reload in the middle of a run.
  return test.browser
    ? { optimizeDeps: { include: [MARKER_MODULE, RUNTIME_MODULE, `${MARKER_MODULE}/test`], exclude: packages } }
    : undefined
}
