/** esbuild gives a file to the first plugin that loads it, and to no other. This lets the plugins behind us load ours. */
import type { OnLoadArgs, OnLoadOptions, OnLoadResult, Plugin, PluginBuild } from 'esbuild'
import { OptionsError } from '../../options.js'

type Callback = Parameters<PluginBuild['onLoad']>[1]

const overheard = new WeakSet<Plugin>()
/** Builds may share plugins and be set up at once, so each is known by its options. */
const listeners = new WeakMap<object, (name: string, options: OnLoadOptions, callback: Callback) => void>()

/** Call it during our own `setup`. Returns what esbuild would have got from the later plugins, had we not been there. */
export function followLaterLoaders(build: PluginBuild, ours: Plugin) {
  const loaders: { name: string; options: OnLoadOptions; callback: Callback }[] = []
  listeners.set(build.initialOptions, (name, options, callback) => loaders.push({ name, options, callback }))
  const { plugins = [] } = build.initialOptions
  const index = plugins.findIndex(({ name }) => name === ours.name)
  for (const plugin of plugins.slice(index + 1)) if (plugin.name !== ours.name) overhear(plugin)

  return async (args: OnLoadArgs): Promise<OnLoadResult | undefined> => {
    const passed: OnLoadResult[] = []
    for (const { name, options, callback } of loaders) {
      if ((options.namespace || 'file') !== 'file' || args.path.search(options.filter) < 0) continue
      const result = await callback(args)
      if (!result) continue
      // One that gives no contents passes the file on, but what else it says still counts.
      passed.push({ pluginName: name, ...result })
      if (result.contents !== undefined || result.errors?.length) break
    }
    if (passed.length === 0) return undefined
    return {
      ...passed.at(-1),
      warnings: passed.flatMap(({ warnings = [], pluginName }) => warnings.map((one) => ({ pluginName, ...one }))),
      watchFiles: passed.flatMap(({ watchFiles = [] }) => watchFiles),
      watchDirs: passed.flatMap(({ watchDirs = [] }) => watchDirs),
    }
  }
}

/** esbuild has no way to ask for another plugin's callbacks. In a build without us, the new `setup` only calls the old. */
function overhear(plugin: Plugin): void {
  if (overheard.has(plugin)) return
  // esbuild, too, calls it with no `this`.
  const { name, setup } = plugin
  const listening: Plugin['setup'] = (build) => {
    const listener = listeners.get(build.initialOptions)
    if (!listener) return setup(build)
    return setup({
      ...build,
      onLoad(options, callback) {
        build.onLoad(options, callback)
        listener(name, options, callback)
      },
    })
  }
  if (!Reflect.set(plugin, 'setup', listening)) {
    throw new OptionsError(
      `the esbuild plugin ${JSON.stringify(name)} is frozen, so it cannot be given the files that have markers. List a copy of it: { ...plugin }.`,
    )
  }
  overheard.add(plugin)
}
