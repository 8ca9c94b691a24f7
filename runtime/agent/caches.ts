/** Notices where a server that many tests share keeps one test's answer, or gives a test what it has kept. */
import type { IncomingMessage, ServerResponse } from 'node:http'
import { moduleLoadingIn } from '../misses/load.js'
import { nameOf, warn } from '../misses/tell.js'
import type { Request } from '../rules/rule.js'
import { currentScope } from '../scope/current.js'
import type { Scope } from '../scope/scope.js'
import type { RuleOrder } from '../wire/messages.js'
import {
  cacheBeingFilled,
  cacheStateOf,
  isBeneathFetchCache,
  isInDraftMode,
  isOutsideAppRouter,
  watchDataCaches,
} from './next.js'
import type { Reporter } from './reporter.js'
import { findPrerendered } from './sveltekit.js'

const DRAFT_MODE = "Turn Next.js's Draft Mode on for the tests, as docs/setup/next.md shows."

/** The scope's latest answer under the Pages Router, where only the response tells that the page is kept. */
const answersForPages = new WeakMap<Scope, string>()

/** A mock is about to answer. */
export function noticeKeeping(scope: Scope, { plan }: RuleOrder, { member, args }: Request): void {
  // Packages read the time all along, and keep none of it.
  if (plan.kind === 'date' && member.site.inSlot) return
  const answered = () => `the mock of ${nameOf(undefined, member.key)} in ${scope.name} answered at ${member.site.at}`
  const cache =
    cacheBeingFilled() ?? (member.key === 'fetch' && isBeneathFetchCache(args) ? 'a cached fetch' : undefined)
  if (cache) warnOfCache(scope, answered(), cache)
  else if (isOutsideAppRouter()) answersForPages.set(scope, answered())
  const path = moduleLoadingIn(scope)
  if (path === undefined) return
  warn(
    scope,
    { target: scope, key: path },
    `${answered()} as ${path} loaded, so other tests may get what that module has kept. ` +
      'Move the call into a function, or answer it with a global mock.',
  )
}

function warnOfCache(scope: Scope, answered: string, cache: string): void {
  const text = `${answered}, inside ${cache}, whose result Next.js keeps for other tests. ${DRAFT_MODE}`
  warn(scope, { target: scope, key: cache }, text)
}

/** A browser asks for an icon or a manifest by itself, perhaps with no cookies. */
function isForPage({ headers, url }: IncomingMessage): boolean {
  const { 'sec-fetch-dest': destination = 'empty', 'next-router-prefetch': isPrefetch } = headers
  return /^(document|iframe|empty)$/.test(String(destination)) && !isPrefetch && !url?.startsWith('/_next/image')
}

/** A response is about to be sent, with these further headers. */
export function noticeKept(
  scope: Scope,
  reporter: Reporter,
  request: IncomingMessage,
  response: ServerResponse,
  headers: unknown,
): void {
  const state = isInDraftMode(request, response) ? undefined : cacheStateOf(response)
  const answered = answersForPages.get(scope)
  answersForPages.delete(scope)
  if (answered && state === 'MISS' && isForPage(request) && !response.hasHeader('x-nextjs-prerender'))
    warnOfCache(scope, answered, 'a static page')
  const isKept = state === 'HIT' || state === 'STALE'
  const text = isKept ? fromCache(JSON.stringify(request.url?.replace(/\?.*/s, ''))) : findPrerendered(request, headers)
  if (text && isForPage(request)) doubt(reporter, text)
}

export function noticeKeptData(reporterOf: (scope: Scope | undefined) => Reporter | undefined): void {
  watchDataCaches((what) => {
    const reporter = reporterOf(currentScope())
    if (reporter) doubt(reporter, fromCache(what))
  })
}

const fromCache = (what: string) => `Next.js answered ${what} from its cache. ${DRAFT_MODE}`

function doubt(reporter: Reporter, text: string): void {
  reporter.once('kept', () => ({ kind: 'doubt', text }))
}
