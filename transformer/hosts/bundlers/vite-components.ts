/**
 * A component's markers are dealt with in its source, as a script's are. `auto` must wait until Vue or Svelte has compiled
 * it: their compilers go by the form of a call, and would no longer know `ref(0)` or `$derived(…)` once it was rewritten.
 */
import { resolve } from 'node:path'
import type { Environment, Plugin, ResolvedConfig } from 'vite'
import { displayPath } from '../../problems.js'
import { isComponent } from '../../project/selection.js'
import type { TextRoute } from '../../text-route.js'
import { viteDefines } from './defines.js'
import { locateThrough } from './rollup-hooks.js'

const NAME = 'ts-mockable:components'

/** The component whose code a module holds: all of it, or the block that Vue's plugin asks for by a query. */
function componentOf(id: string): string | undefined {
  const [path = '', query = ''] = id.split('?', 2)
  const params = new URLSearchParams(query)
  const isCode = /^(script|template|)$/.test(params.get('type') ?? '') && !params.has('raw') && !params.has('url')
  return isCode && isComponent(path) && !path.startsWith('\0') ? resolve(path) : undefined
}

/**
 * Adds a plugin behind the user's ordinary ones. It is put in place here so that `mockable()` is one plugin, which a
 * config may spread or wrap.
 */
export function markCompiledComponents(config: ResolvedConfig, routeOf: (environment: Environment) => TextRoute): void {
  const plugin: Plugin = {
    name: NAME,
    transform(code, id) {
      const file = componentOf(id)
      if (!file) return undefined
      const route = routeOf(this.environment)
      route.project.defines = viteDefines(this.environment)
      const { output, problems } = route.markCompiled(code, file, locateThrough(this as never))
      route.refuse(problems)
      const { command, build } = this.environment.config
      if (output && command === 'build' && !build.sourcemap && file.endsWith('.vue') && route.project.isAuto(file)) {
        const path = displayPath(route.project.root, file)
        this.warn(`ts-mockable: messages will give wrong lines for the calls in ${path}. Turn on \`build.sourcemap\`.`)
      }
      return output
    },
  }
  const plugins = config.plugins as Plugin[]
  if (plugins.some(({ name }) => name === NAME)) return
  // The first of Vite's own that come after the user's.
  const index = plugins.findIndex(({ name }) => name === 'vite:define' || name === 'vite:css-post')
  if (index < 0)
    throw new Error('ts-mockable: this version of Vite has an unknown order of plugins. Use an earlier one.')
  plugins.splice(index, 0, plugin)
}
