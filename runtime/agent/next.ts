/** What Next.js is doing with its caches. None of this is a public API, so any part may be missing. */
import type { AsyncLocalStorage } from 'node:async_hooks'
import type { IncomingMessage, ServerResponse } from 'node:http'
import { createRequire } from 'node:module'
import type { Callable } from '../base/invoke.js'
import { isObject, type Members } from '../objects/members.js'

/** Next.js puts each request's cache here. */
const CACHE = '__incrementalCache'
const HANDLERS = Symbol.for('@next/cache-handlers-map')

let latestCache: unknown
const storages = new Map<string, AsyncLocalStorage<Members>>()

export const isNext = (): boolean => latestCache !== undefined

/** No bundle has a copy of these modules. */
function storeIn(name: string): Members | undefined {
  if (!storages.has(name)) {
    const { cache } = createRequire(import.meta.url)
    const ending = `/next/dist/server/app-render/${name}-async-storage.external.js`
    const file = Object.keys(cache).find((path) => path.replaceAll('\\', '/').endsWith(ending))
    const exported = (file && cache[file]?.exports) as Members | undefined
    const storage = exported?.workAsyncStorage ?? exported?.workUnitAsyncStorage
    if (storage) storages.set(name, storage as AsyncLocalStorage<Members>)
  }
  return storages.get(name)?.getStore()
}

const USE_CACHE = "a 'use cache' function"

/** The cached thing that the running code is a part of, if Next.js will keep it. */
export function cacheBeingFilled(): string | undefined {
  if (!isNext() || storeIn('work')?.isDraftMode) return undefined
  // The development server keeps no page, and is the only one to keep what is private.
  const isDev = (latestCache as Members).dev === true
  switch (storeIn('work-unit')?.type) {
    case 'unstable-cache':
      return 'unstable_cache'
    case 'cache':
      return USE_CACHE
    case 'private-cache':
      return isDev ? USE_CACHE : undefined
    case 'prerender':
    case 'prerender-legacy':
      return isDev ? undefined : 'a static page'
    default:
      return undefined
  }
}

/** The arguments of `fetch` are those that Next.js's own passes on, as may happen in an edge route's first request. */
export function isBeneathFetchCache([input, init]: unknown[]): boolean {
  const { cache = (input as Members | undefined)?.cache, next } = (init ?? {}) as { cache?: unknown; next?: Members }
  return next?.fetchType === 'origin' && (cache === 'force-cache' || (next.revalidate ?? 0) !== 0)
}

/** The Pages Router renders in no store. */
export const isOutsideAppRouter = (): boolean => isNext() && !storeIn('work')

const DRAFT_COOKIE = '__prerender_bypass='

/** Next.js then calls a static page a hit, though it has rendered it. It clears a cookie that is not its own. */
export const isInDraftMode = ({ headers }: IncomingMessage, response: ServerResponse): boolean =>
  String(headers.cookie).includes(DRAFT_COOKIE) && !String(response.getHeader('set-cookie')).includes(DRAFT_COOKIE)

/** A page that is postponed has its shell from the cache. */
export const cacheStateOf = (response: ServerResponse): unknown =>
  response.hasHeader('x-nextjs-postponed') ? 'HIT' : response.getHeader('x-nextjs-cache')

/** `onHit` is called in the request's own context, with what was not run. */
export function watchDataCaches(onHit: (what: string) => void): void {
  const watched = new WeakSet<object>()
  function watch(owner: unknown, describe: (context?: Members) => string | undefined): void {
    const get = isObject(owner) && !watched.has(owner) && (owner as Members).get
    if (typeof get !== 'function') return
    watched.add(owner as object)
    Reflect.set(owner as object, 'get', async function (this: unknown, ...args: unknown[]) {
      const entry: unknown = await (get as Callable).apply(this, args)
      const what = entry ? describe(args[1] as Members | undefined) : undefined
      if (what) onHit(what)
      return entry
    })
  }
  // A URL may hold a secret.
  const describeData = ({ kind, fetchUrl }: Members = {}) =>
    kind !== 'FETCH' ? undefined : String(fetchUrl).startsWith('unstable_cache') ? 'unstable_cache' : 'a fetch'
  Object.defineProperty(globalThis, CACHE, {
    configurable: true,
    get: () => latestCache,
    set(cache: unknown) {
      latestCache = cache
      if (isObject(cache)) watch(Object.getPrototypeOf(cache), describeData)
      const handlers = (globalThis as Members)[HANDLERS] as Map<string, unknown> | undefined
      for (const handler of handlers?.values() ?? []) watch(handler, () => USE_CACHE)
    },
  })
}
