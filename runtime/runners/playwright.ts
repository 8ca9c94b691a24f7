/** Playwright's `test`, with a scope for each test, which its browser and its requests carry to the server. */
import {
  test as base,
  type PlaywrightTestArgs,
  type PlaywrightTestOptions,
  type PlaywrightWorkerArgs,
  type PlaywrightWorkerOptions,
  type TestType,
} from '@playwright/test'
import { misuse } from '../base/errors.js'
import { openLink } from '../remote/carry.js'
import { endScope, openScope } from '../scope/lifecycle.js'
import type { Scope } from '../scope/scope.js'
import '../types/playwright.js'
import { COOKIE } from '../wire/folder.js'
import { startProxy } from './playwright-proxy.js'

export { expect } from '@playwright/test'

/**
 * The option that this `test` adds to Playwright's.
 *
 * @example
 * export default defineConfig<ScopeOptions>({ use: { scopeOrigins: ['http://localhost:4000'] } })
 */
export interface ScopeOptions {
  /** The origins, besides that of `baseURL`, whose requests are served in the test's scope. */
  scopeOrigins: string[]
}

/** A worker runs one test at a time. So the core knows the scope too, though a fixture passes on no async context. */
let current: { scope: Scope; origins: Set<string> } | undefined

function originOf(url: string, option: string): string {
  const { protocol, origin } = URL.canParse(url) ? new URL(url) : { protocol: '', origin: '' }
  if (protocol === 'http:') return origin
  throw misuse(
    `\`${option}\` has ${JSON.stringify(url)}, but a scope can be carried only to an origin such as 'http://localhost:3000'.` +
      (protocol === 'https:'
        ? ' Over HTTPS, its token could not be kept from other origins: serve the test build over HTTP.'
        : ''),
  )
}

/**
 * Playwright's `test`. Requests to the origins of `baseURL` and `scopeOrigins` are served in the test's scope.
 *
 * @example
 * test('shows a declined card', async ({ page }) => {
 *   mock(remote<typeof import('../src/payments.js')>('src/payments.ts'), 'charge', rejects(new Error('declined')))
 *   await page.goto('/checkout')
 * })
 */
export const test: TestType<
  PlaywrightTestArgs & PlaywrightTestOptions & ScopeOptions,
  PlaywrightWorkerArgs & PlaywrightWorkerOptions
> = base.extend<ScopeOptions & { _mockableScope: void }, { _mockableProxy: string }>({
  scopeOrigins: [[], { option: true }],

  // For the whole worker, since a context may outlive a test.
  _mockableProxy: [
    // Playwright reads the destructuring to see which fixtures are used.
    // eslint-disable-next-line no-empty-pattern
    async ({}, use) => {
      const isListed = (origin: string) => current?.origins.has(origin) ?? false
      const proxy = await startProxy({
        isListed,
        cookieFor(origin) {
          // Also for another origin: a test whose requests all went there must learn that its token did not arrive.
          const link = current && openLink(current.scope)
          return link && isListed(origin) ? `${COOKIE}=${link.token}` : undefined
        },
      })
      await use(proxy.url)
      proxy.close()
    },
    { scope: 'worker', box: true },
  ],

  proxy: [
    async ({ proxy, _mockableProxy }, use) => {
      if (proxy)
        throw misuse(
          "the `test` of ts-mockable/playwright needs Playwright's `proxy` option for itself. Leave that option out.",
        )
      await use({ server: _mockableProxy })
    },
    { scope: 'test', box: true },
  ],

  _mockableScope: [
    async ({ baseURL, scopeOrigins }, use, info) => {
      const origins = new Set(scopeOrigins.map((url) => originOf(url, 'scopeOrigins')))
      if (baseURL) origins.add(originOf(baseURL, 'baseURL'))
      const scope = openScope('test', info.title, undefined)
      current = { scope, origins }
      await use()
      current = undefined
      const [first] = info.errors
      const addNote = (note: string) => first && Object.assign(first, { message: `${first.message}\n\n${note}` })
      const error = endScope(scope, first && addNote)
      if (error) throw error
    },
    { auto: true, box: true },
  ],
})
