/** What the Vite plugin does only for Vitest. */
import { join, resolve } from 'node:path'
import type { Environment, ResolvedConfig, UserConfig } from 'vite'
import { MARKER_MODULE, RUNTIME_MODULE } from '../../../runtime/protocol.js'
import { requireVersion } from '../../../runtime/base/versions.js'
import { PACKAGE_ROOT } from '../../project/disk.js'
import { packagesToInline } from './vitest-packages.js'

export const SETUP_FILE = join(PACKAGE_ROOT, 'dist', 'esm', 'vitest.js').replaceAll('\\', '/')

interface TestConfig {
  root?: string
  setupFiles?: string | string[]
  browser?: { enabled?: boolean }
  server?: { deps?: { inline?: (string | RegExp)[] | true } }
}

/** Only Vitest reads `test`, so this is harmless under plain Vite. */
export function prepareVitest(config: UserConfig, auto: readonly (string | RegExp)[]): UserConfig | undefined {
  const test = ((config as { test?: TestConfig }).test ??= {})
  test.setupFiles = [...new Set([SETUP_FILE, test.setupFiles ?? []].flat())]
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
  project: { vite: { config: ResolvedConfig } }
  defineCacheKeyGenerator?(key: CacheKey): void
  experimental_defineCacheKeyGenerator?(key: CacheKey): void
}

export function joinVitest(context: VitestContext, cacheKey: CacheKey): void {
  requireVersion('vitest', context.vitest.version)
  // Vitest 5 prints a notice for the older name, and a version with neither has no disk cache.
  if (context.defineCacheKeyGenerator) context.defineCacheKeyGenerator(cacheKey)
  else context.experimental_defineCacheKeyGenerator?.(cacheKey)
}
