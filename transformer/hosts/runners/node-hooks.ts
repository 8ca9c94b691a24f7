/** Node's hooks for ES modules. They run on a thread of their own. */
import type { LoadHook, ResolveHook } from 'node:module'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { readText } from '../../project/disk.js'
import { resolveSource } from './compile.js'
import { formatOf, getRoute, load as loadText, mayChange, needsCompiling } from './node-loader.js'

export const resolve: ResolveHook = async (specifier, context, next) => {
  try {
    return await next(specifier, context)
  } catch (error) {
    const found =
      context.parentURL?.startsWith('file:') &&
      resolveSource(getRoute().project, specifier, fileURLToPath(context.parentURL))
    if (!found) throw error
    return next(pathToFileURL(found).href, context)
  }
}

export const load: LoadHook = async (url, context, next) => {
  const file = url.startsWith('file:') ? fileURLToPath(url) : ''
  if (!mayChange(file)) return next(url, context)
  if (needsCompiling(file)) {
    const format = formatOf(file)
    return { format, source: loadText(readText(file), file, format), shortCircuit: true }
  }
  const loaded = await next(url, context)
  // Plain CommonJS goes through `require`, which has a hook of its own.
  const source = loaded.format === 'module' ? loadText(readText(file), file, 'module') : undefined
  return source ? { ...loaded, source } : loaded
}
