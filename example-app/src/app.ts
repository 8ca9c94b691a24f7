import type { IncomingMessage, ServerResponse } from 'node:http'
import { InvalidCart, parseCart, parseForm, type Cart } from './cart.js'
import { checkout } from './checkout.js'
import { CardDeclined } from './gateway.js'
import { page, type Outcome } from './page.js'

const MAX_BODY = 64 * 1024

export async function app(request: IncomingMessage, response: ServerResponse): Promise<void> {
  const send = (status: number, type: string, body: string) =>
    void response.writeHead(status, { 'content-type': `${type}; charset=utf-8` }).end(body)
  switch (`${request.method} ${request.url}`) {
    case 'GET /':
      return send(200, 'text/html', page())
    case 'POST /': {
      const [status, outcome] = await order(request, parseForm)
      return send(status, 'text/html', page(outcome))
    }
    case 'POST /orders': {
      const [status, outcome] = await order(request, parseCart)
      return send(status, 'application/json', JSON.stringify(outcome))
    }
    default:
      return send(404, 'application/json', JSON.stringify({ error: 'Try GET / or POST /orders.' }))
  }
}

async function order(request: IncomingMessage, parse: (body: string) => Cart): Promise<[status: number, Outcome]> {
  try {
    return [201, await checkout(parse(await readBody(request)))]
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
