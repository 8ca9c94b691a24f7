/** How the Rollup and Vite plugins find what the safety net judges. */
import { join } from 'node:path'
import type { PluginContext } from 'rollup'
import { MARKER_MODULE, RUNTIME_MODULE } from '../../../runtime/protocol.js'
import { guardedAs, isOurs, type Leftover } from './safety-net.js'

/** A plugin that stands in for a module, as @rollup/plugin-commonjs does, adds a mark and a query to its id. */
const bare = (id: string) => id.replace(/^\0|\?.*/gs, '')

/** The quick test for code that may import what is guarded. */
export const MENTIONS_GUARDED = new RegExp(`["'\`](${MARKER_MODULE}|${RUNTIME_MODULE})["'\`]`)

/**
 * From the module graph, which also holds what is external and what came from a cache.
 * `isMentioned`: some module was seen to name us still. Only then do we resolve, which may make a plugin load the module.
 */
export async function findLeftovers(
  context: PluginContext,
  ids: string[],
  root: string,
  isMentioned: boolean,
): Promise<Leftover[]> {
  const aliases = isMentioned ? await findAliases(context, root) : undefined
  const guarded = new Map(
    ids.flatMap((id) => {
      const specifier = aliases?.get(bare(id)) ?? guardedAs(bare(id))
      return specifier ? [[id, specifier]] : []
    }),
  )
  if (guarded.size === 0) return []
  // From the importers' side, since Rolldown does not say who imports an external module.
  return ids
    .filter((id) => !guarded.has(id) && !isOurs(bare(id)))
    .flatMap((importer) => {
      const { importedIds = [], dynamicallyImportedIds = [] } = context.getModuleInfo(importer) ?? {}
      const specifiers = [...importedIds, ...dynamicallyImportedIds].flatMap((id) => guarded.get(id) ?? [])
      return specifiers.map((specifier) => ({ importer, specifier }))
    })
}

/** An alias takes our package out of a build, but leaves the global mocks in. */
async function findAliases(context: PluginContext, root: string): Promise<Map<string, string>> {
  const aliases = new Map<string, string>()
  for (const specifier of [MARKER_MODULE, RUNTIME_MODULE]) {
    // A build that imports neither need not be able to resolve them.
    const found = await context.resolve(specifier, join(root, 'package.json')).catch(() => null)
    if (found) aliases.set(bare(found.id), specifier)
  }
  return aliases
}
