import { dirname } from 'node:path'
import type { Environment, Plugin, ResolvedConfig, ViteDevServer } from 'vite'
import { OLDEST, tooOld } from '../../../runtime/base/versions.js'
import { readOptions, replacesImports, type Options } from '../../options.js'
import type { CarriedPackages } from '../../plan/packages.js'
import { hashOf } from '../../project/disk.js'
import { warnOfIdlePatterns } from '../../project/idle-patterns.js'
import { packagesInBundle } from '../../project/packages-option.js'
import { mentionsPackages } from '../../project/selection.js'
import { TextRoute } from '../../text-route.js'
import { viteDefines } from './defines.js'
import { buildHooks, fileOf, isPreprocessed, locateThrough } from './rollup-hooks.js'
import { MENTIONS_GUARDED } from './rollup-leftovers.js'
import { markCompiledComponents } from './vite-components.js'
import { joinVitest, prepareVitest, SETUP_FILE, type VitestContext } from './vitest-config.js'
import { refuseRequired, watchImports } from './vitest-packages.js'
import type { BundlerPlugin } from '../types.js'

const NAME = 'ts-mockable'

/** What the plugin holds for one config. Vitest's projects, for one, may share a plugin and differ in their roots. */
interface Session {
  readonly route: TextRoute
  /** Absent under the dev server and Vitest. */
  readonly build: ReturnType<typeof buildHooks> | undefined
  /** What a server's files carry. Vitest has a set-up file for it. */
  readonly packages: CarriedPackages | undefined
  /** Modules whose result depends on other files. */
  readonly dependents: Set<string>
  server?: ViteDevServer
  /** Under Vitest, outside a browser. */
  onImport?: (specifier: string) => void
}

interface OtherHooks {
  configureVitest(context: VitestContext): void
  /** Only a Vite that builds with Rollup has it. */
  shouldTransformCachedModule(this: { environment: Environment }, module: never): boolean | null | undefined
}

/**
 * The Vite plugin. Run by Vitest it makes a test build and gives each test its scope; otherwise it erases.
 *
 * @example
 * export default defineConfig({ plugins: [mockable()] })
 */
export default function mockable(options?: Options): BundlerPlugin {
  const settings = readOptions(options)
  const { auto } = settings
  const mayChangeAnyFile = auto.length > 0 || replacesImports(settings) || (settings.enable && settings.packages)
  const sessions = new WeakMap<ResolvedConfig, Session>()

  function sessionFor(config: ResolvedConfig): Session {
    if (!sessions.has(config)) {
      const route = new TextRoute(readOptions(options, isVitest(config)), config.root)
      route.project.readsComponents = true
      const build = config.command === 'build' ? buildHooks(route) : undefined
      const packages = isVitest(config) ? undefined : packagesInBundle(route.project)
      sessions.set(config, { route, build, packages, dependents: new Set() })
    }
    return sessions.get(config) as Session
  }
  const sessionOf = ({ environment }: { environment: Environment }) => sessionFor(environment.getTopLevelConfig())

  const plugin: Omit<Plugin, keyof OtherHooks> & OtherHooks = {
    name: NAME,
    enforce: 'pre',
    config: (config, { command }) => ({
      ...prepareVitest(config, readOptions(options, true)),
      ...(command === 'build' && { worker: { plugins: () => [forWorkers(options)] } }),
    }),
    configResolved(config) {
      // Vite gives plugins its version only from 7 on. Environments came with 6, but Vitest 2 passes some to 5 too.
      if (!config.environments?.client?.consumer) {
        const fix = `Upgrade vite, and vitest to ${OLDEST.vitest} or later: an older one may bring its own Vite.`
        throw tooOld('vite', undefined, isVitest(config) ? fix : undefined)
      }
      if (sessionFor(config).route.project.settings.enable)
        markCompiledComponents(config, (environment) => sessionOf({ environment }).route)
      // In a monorepo, the set-up file may lie outside what the browser is allowed to fetch.
      if (isVitest(config)) config.server.fs.allow.push(dirname(SETUP_FILE))
      else warnOfIdlePatterns(sessionFor(config).route.project)
    },
    configureServer(server) {
      sessionFor(server.config).server = server
    },
    configureVitest(context) {
      // Only a project that runs tests gets here, and not a root that merely hands its config down.
      warnOfIdlePatterns(sessionFor(context.project.vite.config).route.project)
      // Vitest's own disk cache knows neither our options nor the other files that a result depends on.
      joinVitest(context, readOptions(options, true), ({ id, sourceCode, environment }) => {
        const { route } = sessionOf({ environment })
        return (
          !dependsOnOthers(route, sourceCode, id.replace(/\?.*/s, '')) &&
          hashOf(route.project.settings, viteDefines(environment))
        )
      })
    },
    ...(auto.some(mentionsPackages) && {
      resolveId(specifier) {
        const session = sessionOf(this)
        if (runsInNode(this.environment)) (session.onImport ??= watchImports(session.route.project))(specifier)
      },
    }),
    buildStart() {
      sessionOf(this).route.forget()
    },
    shouldTransformCachedModule(module) {
      return sessionOf(this).build?.shouldTransformCachedModule.handler.call(this as never, module)
    },
    transform: {
      filter: mayChangeAnyFile ? undefined : { code: MENTIONS_GUARDED },
      handler(code, id) {
        const { route, build, packages, dependents } = sessionOf(this)
        // One plugin serves every environment, and each has its own.
        route.project.defines = viteDefines(this.environment)
        route.project.packages = this.environment.config.consumer === 'server' ? packages : undefined
        if (build) return build.transform.call(this as never, code, id)
        const file = fileOf(id)
        if (!file || !route.project.needsAnalysis(file, code)) return undefined
        if (dependsOnOthers(route, code, file)) dependents.add(file)
        route.refuse(route.entryProblems())
        if (runsInNode(this.environment)) refuseRequired(route.project, code, file)
        return route.transformOrThrow(code, file, isPreprocessed(code, file) ? locateThrough(this as never) : undefined)
      },
    },
    async buildEnd(error) {
      await sessionOf(this).build?.buildEnd.call(this as never, error)
    },
    watchChange() {
      const { route, server, dependents } = sessionOf(this)
      if (!server) return
      route.forget()
      // Vite would only refresh the import URLs of a changed file's importers, and not ask us again.
      for (const { moduleGraph } of Object.values(server.environments)) {
        for (const file of dependents) moduleGraph.onFileChange(file.replaceAll('\\', '/'))
      }
    },
  }
  return plugin
}

/** Not by an environment variable, which a `vite build` started from a test would inherit. */
function isVitest({ command, plugins }: ResolvedConfig): boolean {
  return command === 'serve' && plugins.some(({ name }) => /^vitest(:|$)/.test(name))
}

function runsInNode(environment: Environment): boolean {
  const config = environment.getTopLevelConfig()
  return isVitest(config) && !config.plugins.some(({ name }) => name === 'vitest:browser')
}

/** Vite builds each web worker with plugins of its own. This one stands back if the user has listed us there. */
function forWorkers(options: Options | undefined): Plugin {
  return {
    ...mockable(options),
    name: `${NAME}:worker`,
    applyToEnvironment: (environment) => !environment.getTopLevelConfig().plugins.some(({ name }) => name === NAME),
  }
}

function dependsOnOthers(route: TextRoute, code: string, file: string): boolean {
  return route.namesGlobalMock(code, file) || (route.project.hasEntries && route.project.needsAnalysis(file, code))
}
