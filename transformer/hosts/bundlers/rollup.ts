import { readOptions, type Options } from '../../options.js'
import { TextRoute } from '../../text-route.js'
import { ROLLUP_DEFINES } from './defines.js'
import { buildHooks } from './rollup-hooks.js'
import type { BundlerPlugin } from '../types.js'

/**
 * The Rollup plugin. List it before a plugin that compiles TypeScript in its `transform` hook.
 *
 * @example
 * export default { input: 'src/main.ts', plugins: [mockable(), typescript()] }
 */
export default function mockable(options?: Options): BundlerPlugin {
  const route = new TextRoute(readOptions(options), process.cwd())
  route.project.defines = ROLLUP_DEFINES
  return { name: 'ts-mockable', ...buildHooks(() => route, true) }
}
