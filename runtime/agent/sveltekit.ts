/** Tells the pages that SvelteKit has prerendered. */
import type { IncomingMessage } from 'node:http'
import { asTool } from '../base/slots.js'
import { isObject } from '../objects/members.js'
import { locate } from './files.js'

/** `headers` is the last argument of `writeHead`. SvelteKit passes them there only for a file. */
export function findPrerendered({ url = '' }: IncomingMessage, headers: unknown): string | undefined {
  const given = isObject(headers) ? Object.entries(headers) : []
  const valueOf = (wanted: string): unknown => given.find(([name]) => name.toLowerCase() === wanted)?.[1]
  const path = url.replace(/\?.*/s, '')
  const isPage = String(valueOf('content-type')).startsWith('text/html') || path.endsWith('/__data.json')
  if (!isPage || !valueOf('etag') || !asTool(() => locate('.svelte-kit'))) return undefined
  return (
    `SvelteKit answered ${JSON.stringify(path)} with a file, and ran none of the page. ` +
    'Turn its `prerender` off in the test build, as docs/setup/sveltekit.md shows.'
  )
}
