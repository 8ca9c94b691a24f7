import type { IncomingMessage, ServerResponse } from 'node:http'
import { InvalidCart, parseCart } from './cart.js'
import { checkout } from './checkout.js'
import { CardDeclined } from './gateway.js'

const MAX_BODY = 64 * 1024

export async function app(request: IncomingMessage, response: ServerResponse): Promise<void> {
  const [status, body] = await route(request)
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body))
}

async function route(request: IncomingMessage): Promise<[status: number, body: object]> {
  if (request.method !== 'POST' || request.url !== '/orders') return [404, { error: 'Try POST /orders.' }]
  try {
    return [201, await checkout(parseCart(await readBody(request)))]
  } catch (error) {
    const status = error instanceof InvalidCart ? 400 : error instanceof CardDeclined ? 402 : 502
    return [status, { error: (error as Error).message }]
  }
}

async function readBody(request: IncomingMessage): Promise<string> {
  let body = ''
  for await (const chunk of request.setEncoding('utf8')) {
    body += chunk
    if (body.length > MAX_BODY) throw new InvalidCart('The body is too large.')
  }
  return body
}
