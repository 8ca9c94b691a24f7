/** What the Vite plugin does only for Vitest. */
import { join, resolve } from 'node:path'
import type { Environment, ResolvedConfig, UserConfig } from 'vite'
import { MARKER_MODULE, PACKAGES_KEY, RUNTIME_MODULE } from '../../../runtime/protocol.js'
import { requireVersion } from '../../../runtime/base/versions.js'
import type { Settings } from '../../options.js'
import { PACKAGE_ROOT } from '../../project/disk.js'
import { packagesOption, refusePackagesInBrowser } from '../../project/packages-option.js'
import { packagesToInline } from './vitest-packages.js'

export const SETUP_FILE = join(PACKAGE_ROOT, 'dist', 'esm', 'vitest.js').replaceAll('\\', '/')

const PACKAGES_FILE = SETUP_FILE.replace(/\.js$/, '-packages.js')

interface TestConfig {
  sequence?: { setupFiles?: string }
  root?: string
  setupFiles?: string | string[]
  browser?: { enabled?: boolean }
  server?: { deps?: { inline?: (string | RegExp)[] | true } }
}

/** Only Vitest reads `test`, so this is harmless under plain Vite. */
export function prepareVitest(config: UserConfig, settings: Settings): UserConfig | undefined {
  const { auto, enable } = settings
  const test = ((config as { test?: TestConfig }).test ??= {})
  const first = enable && settings.packages ? [PACKAGES_FILE] : []
  test.setupFiles = [...new Set([...first, SETUP_FILE, test.setupFiles ?? []].flat())]
  // The slots must be filled before another set-up file loads a package.
  if (first.length > 0) (test.sequence ??= {}).setupFiles = 'list'
  const { names, files } = packagesToInline(auto, resolve(test.root ?? config.root ?? '.'))
  const deps = files.length > 0 ? ((test.server ??= {}).deps ??= {}) : undefined
  if (deps && deps.inline !== true) deps.inline = [...(deps.inline ?? []), ...files]
  // Found any later, these would make the browser reload in the middle of a run.
  return test.browser
    ? { optimizeDeps: { include: [MARKER_MODULE, RUNTIME_MODULE, `${MARKER_MODULE}/test`], exclude: names } }
    : undefined
}

/** `false` keeps a module out of the cache. */
type CacheKey = (module: { id: string; sourceCode: string; environment: Environment }) => string | false

export interface VitestContext {
  vitest: { version: string }
  project: { vite: { config: ResolvedConfig }; config: TestConfig; provide(key: string, value: unknown): void }
  defineCacheKeyGenerator?(key: CacheKey): void
  experimental_defineCacheKeyGenerator?(key: CacheKey): void
}

export function joinVitest(context: VitestContext, settings: Settings, cacheKey: CacheKey): void {
  const { project } = context
  requireVersion('vitest', context.vitest.version)
  if (project.config.browser?.enabled) refusePackagesInBrowser(settings)
  project.provide(PACKAGES_KEY, packagesOption(settings, project.vite.config.root))
  // Vitest 5 prints a notice for the older name, and a version with neither has no disk cache.
  if (context.defineCacheKeyGenerator) context.defineCacheKeyGenerator(cacheKey)
  else context.experimental_defineCacheKeyGenerator?.(cacheKey)
}
