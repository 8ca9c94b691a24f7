/** Notices where a server that many tests share keeps one test's answer, or gives a test what it has kept. */
import type { IncomingMessage, ServerResponse } from 'node:http'
import { moduleLoadingIn } from '../misses/load.js'
import { nameOf, warn } from '../misses/tell.js'
import type { Request } from '../rules/rule.js'
import type { Scope } from '../scope/scope.js'
import type { RuleOrder } from '../wire/messages.js'
import type { Reporter } from './reporter.js'

/** A mock is about to answer. */
export function noticeKeeping(scope: Scope, { plan }: RuleOrder, { member }: Request): void {
  // Packages read the time all along, and keep none of it.
  if (plan.kind === 'date' && member.site.inSlot) return
  const path = moduleLoadingIn(scope)
  if (path === undefined) return
  warn(
    scope,
    { target: scope, key: path },
    `the mock of ${nameOf(undefined, member.key)} in ${scope.name} answered at ${member.site.at} as ${path} loaded, so other ` +
      'tests may get what that module has kept. Move the call into a function, or answer it with a global mock.',
  )
}

/** A response is about to be sent. */
export function noticeKept(reporter: Reporter, request: IncomingMessage, response: ServerResponse): void {
  const isKept = /HIT|STALE/.test(String(response.getHeader('x-nextjs-cache')))
  if (!isKept || request.headers['next-router-prefetch'] || request.url?.startsWith('/_next/')) return
  const path = JSON.stringify(request.url?.replace(/\?.*/s, ''))
  reporter.once('kept page', () => ({
    kind: 'doubt',
    text: `Next.js answered ${path} from its cache, and ran none of the page. Make it dynamic in the test build.`,
  }))
}
