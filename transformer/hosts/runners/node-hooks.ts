/** Node's hooks for ES modules, where it lacks a sound `registerHooks`. They run on a thread of their own. */
import type { LoadHook, ResolveHook } from 'node:module'
import { compiledImport, markedImport, urlBy } from './node-loader.js'
import { resolveAlias, resolveSource } from './sources.js'

export const resolve: ResolveHook = async (specifier, context, next) => {
  try {
    return await next(urlBy(resolveAlias, specifier, context) ?? specifier, context)
  } catch (error) {
    const found = urlBy(resolveSource, specifier, context)
    if (!found) throw error
    return next(found, context)
  }
}

export const load: LoadHook = async (url, context, next) =>
  compiledImport(url) ?? markedImport(url, await next(url, context))
