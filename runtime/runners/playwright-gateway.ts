/** The user's own proxy. Ours takes its place in Playwright's options, so ours must pass requests on to it. */
import type { PlaywrightTestOptions } from '@playwright/test'
import { misuse } from '../base/errors.js'

export interface Gateway {
  readonly url: URL
  /** Names and values, in turn. */
  readonly headers: readonly string[]
  isBypassed(url: URL): boolean
}

export function toGateway(proxy: NonNullable<PlaywrightTestOptions['proxy']>): Gateway {
  const { server, bypass = '', username, password = '' } = proxy
  const written = server.includes('://') ? server : `http://${server}`
  if (!written.startsWith('http://') || !URL.canParse(written)) {
    throw misuse(
      "the `test` of ts-mockable/playwright has a proxy of its own, which can pass requests on only to one such as 'http://localhost:3128'. " +
        "Give Playwright's `proxy` option an HTTP proxy, or leave it out.",
    )
  }
  const credentials = Buffer.from(`${username}:${password}`).toString('base64')
  const domains = bypass.split(',').flatMap((entry) => entry.trim().replace(/^\*?\./, '') || [])
  return {
    url: new URL(written),
    headers: username ? ['Proxy-Authorization', `Basic ${credentials}`] : [],
    isBypassed: ({ hostname, host }) =>
      domains.some((domain) => [hostname, host].some((name) => `.${name}`.endsWith(`.${domain}`))),
  }
}
