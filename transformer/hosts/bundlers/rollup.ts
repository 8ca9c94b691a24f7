import type { InputOptions, InputPluginOption, Plugin } from 'rollup'
import { requireVersion } from '../../../runtime/base/versions.js'
import { readOptions, type Options } from '../../options.js'
import { warnOfIdlePatterns } from '../../project/idle-patterns.js'
import { packagesInBundle } from '../../project/packages-option.js'
import { TextRoute } from '../../text-route.js'
import { ROLLUP_DEFINES } from './defines.js'
import { buildHooks } from './rollup-hooks.js'
import type { BundlerPlugin } from '../types.js'

/** The plugins that check the types of the text that their `transform` hook is given. */
const TYPE_CHECKERS = ['rpt2', 'TypeScript']

/**
 * The Rollup plugin. List it before a plugin that compiles TypeScript in its `transform` hook.
 *
 * @example
 * export default { input: 'src/main.ts', plugins: [mockable(), typescript()] }
 */
export default function mockable(options?: Options): BundlerPlugin {
  const route = new TextRoute(readOptions(options), process.cwd())
  route.project.defines = ROLLUP_DEFINES
  route.project.packages = packagesInBundle(route.project)
  warnOfIdlePatterns(route.project)
  const plugin: Plugin = {
    name: 'ts-mockable',
    options(input) {
      requireVersion('rollup', this.meta.rollupVersion)
      return route.project.settings.enable ? behindTypeCheckers(input, plugin) : undefined
    },
    ...buildHooks(route, true),
  }
  return plugin
}

/** What a test build writes is untyped, so it must be made from a checker's output. */
async function behindTypeCheckers(input: InputOptions, ours: Plugin): Promise<InputOptions | undefined> {
  const plugins = await flatten(input.plugins)
  const from = plugins.findIndex(({ transform }) => transform === ours.transform)
  const to = plugins.findLastIndex(({ name }) => TYPE_CHECKERS.includes(name))
  if (from < 0 || to < from) return undefined
  plugins.splice(to, 0, ...plugins.splice(from, 1))
  return { ...input, plugins }
}

async function flatten(option: InputPluginOption): Promise<Plugin[]> {
  const value = await option
  if (Array.isArray(value)) return (await Promise.all(value.map(flatten))).flat()
  return value ? [value] : []
}
