/** Playwright's `test`, with a scope for each test, which its browser and its requests carry to the server. */
import {
  test as base,
  type PlaywrightTestArgs,
  type PlaywrightTestOptions,
  type PlaywrightWorkerArgs,
  type PlaywrightWorkerOptions,
  type TestInfoError,
  type TestType,
} from '@playwright/test'
import { misuse } from '../base/errors.js'
import { openLink } from '../remote/carry.js'
import { learn } from '../remote/facts.js'
import { running } from '../scope/current.js'
import { endScope, openScope, suspicions } from '../scope/lifecycle.js'
import type { Scope } from '../scope/scope.js'
import { changeSettings } from '../scope/settings.js'
import '../types/playwright.js'
import { COOKIE } from '../wire/folder.js'
import { isLocalHost } from '../wire/hosts.js'
import { toGateway, type Gateway } from './playwright-gateway.js'
import { startProxy, type Policy } from './playwright-proxy.js'
import { Traffic } from './playwright-traffic.js'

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
let current: { scope: Scope; traffic: Traffic } | undefined
/** From the options of the latest test or hook. */
let routes: { listed: Set<string>; gateway?: Gateway | undefined } = { listed: new Set() }

function doubtOrigin(scope: Scope, origin: string): void {
  const text = `requests went to ${origin} without this test's scope. If the target is in that server, add its origin to \`scopeOrigins\`.`
  if (isLocalHost(new URL(origin).hostname)) learn(scope, ({ doubts }) => doubts.push({ kind: 'doubt', text }))
}

const policy: Policy = {
  isListed: (origin) => routes.listed.has(origin),
  cookieFor(origin) {
    if (!current) return undefined
    if (!current.traffic.origins.has(origin) && !routes.listed.has(origin)) doubtOrigin(current.scope, origin)
    current.traffic.origins.add(origin)
    // Also for another origin: a test whose requests all went there must learn that its token did not arrive.
    const { token } = openLink(current.scope)
    return routes.listed.has(origin) ? `${COOKIE}=${token}` : undefined
  },
  gatewayTo: (url) => (routes.gateway?.isBypassed(url) ? undefined : routes.gateway),
  onUnreachable: (origin, { code }) => current?.traffic.unreachable.set(origin, code),
}

running.noScopeAdvice =
  'Under Playwright, only a test has a scope, with its `beforeEach`, `afterEach` and fixtures. Move the call there from ' +
  "`beforeAll`, `afterAll` or a worker's fixture, and take `test` from ts-mockable/playwright."

/** Reporters print the stack, which starts with the message. */
function addNote(error: TestInfoError, note: string): void {
  const { message, stack } = error
  if (message === undefined) return void (error.value = `${error.value}\n\n${note}`)
  error.message = `${message}\n\n${note}`
  if (stack) error.stack = stack.replace(message, () => error.message as string)
}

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
      const proxy = await startProxy(policy)
      await use(proxy.url)
      proxy.close()
    },
    { scope: 'worker', box: true },
  ],

  // With no settings of its own, or Playwright would refuse this option in a config.
  async proxy({ proxy, launchOptions, baseURL, scopeOrigins, _mockableProxy }, use) {
    const listed = new Set(scopeOrigins.map((url) => originOf(url, 'scopeOrigins')))
    if (baseURL) listed.add(originOf(baseURL, 'baseURL'))
    const own = proxy ?? launchOptions.proxy
    routes = { listed, gateway: own && toGateway(own) }
    await use({ server: _mockableProxy })
  },

  _mockableScope: [
    async ({ proxy, _mockableProxy }, use, info) => {
      if (proxy?.server !== _mockableProxy) {
        throw misuse(
          "`test.use({ proxy })` or a fixture has displaced the proxy that carries this test's scope. " +
            'Set `proxy` in the config, or write `test.use({ contextOptions: { proxy } })`: requests are then passed on to it.',
        )
      }
      const { scope, traffic } = (current = { scope: openScope('test', info.title, undefined), traffic: new Traffic() })
      changeSettings(scope, { scopeOrigins: [...routes.listed] })
      suspicions.of(scope).push(() => traffic.explain(routes.listed))
      await use()
      current = undefined
      const [first] = info.errors
      const error = endScope(scope, first && ((note) => addNote(first, note)))
      if (error) throw error
    },
    { auto: true, box: true },
  ],
})
