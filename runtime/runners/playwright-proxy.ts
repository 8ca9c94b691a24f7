/**
 * A proxy that adds a scope's cookie to the requests for some origins. Playwright's own ways would send it further:
 * a cookie goes to every port of its host, and a header that a route has added follows each redirect.
 */
import { once } from 'node:events'
import { Agent, createServer, request as send, type IncomingMessage, type ServerResponse } from 'node:http'
import { connect, type AddressInfo, type Socket } from 'node:net'
import { pipeline, type Duplex } from 'node:stream'

export interface Proxy {
  readonly url: string
  close(): void
}

export interface Policy {
  isListed(origin: string): boolean
  /** Asked for each request, to whatever origin. */
  cookieFor(origin: string): string | undefined
}

export async function startProxy(policy: Policy): Promise<Proxy> {
  /** The origin behind each tunnel whose requests we read. WebSockets and Playwright's `request` come that way. */
  const tunnels = new WeakMap<Duplex, string>()
  const sockets = new Set<Duplex>()
  const agent = new Agent()

  function route(request: IncomingMessage) {
    const origin = tunnels.get(request.socket)
    const [, written = '', path = ''] = /^(http:\/\/[^/?]*)?(.*)$/s.exec(request.url ?? '') ?? []
    const url = new URL(origin ?? written)
    const cookies = [request.headers.cookie ?? [], policy.cookieFor(url.origin) ?? []].flat()
    const headers = request.rawHeaders.filter(
      (_, at, all) => !/^(cookie|proxy-connection)$/i.test(all[at - (at % 2)] as string),
    )
    if (cookies.length > 0) headers.push('Cookie', cookies.join('; '))
    return { ...addressOf(url), path, headers, method: request.method }
  }

  function forward(request: IncomingMessage, response: ServerResponse): void {
    const upstream = send({ ...route(request), agent, maxHeaderSize: MAX_HEADERS }, (answer) => {
      response.sendDate = false
      response.writeHead(answer.statusCode as number, answer.statusMessage, answer.rawHeaders).flushHeaders()
      pipeline(answer, response, () => {})
    })
    upstream.on('error', () => response.destroy())
    response.on('close', () => upstream.destroy())
    request.pipe(upstream)
  }

  function upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const { path, headers, method, ...address } = route(request)
    const lines = headers.flatMap((name, at) => (at % 2 === 0 ? `${name}: ${headers[at + 1]}\r\n` : []))
    const upstream = connect(address)
    upstream.write(`${method} ${path} HTTP/1.1\r\n${lines.join('')}\r\n`, 'latin1')
    join(socket, upstream, head)
  }

  function tunnel(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const url = new URL(`http://${request.url}`)
    const accept = () => socket.write('HTTP/1.1 200 Connection established\r\n\r\n')
    if (!policy.isListed(url.origin)) {
      policy.cookieFor(url.origin)
      return join(socket, connect(addressOf(url), accept), head)
    }
    accept()
    tunnels.set(socket, url.origin)
    socket.unshift(head)
    server.emit('connection', socket)
  }

  const server = createServer({ maxHeaderSize: MAX_HEADERS, requestTimeout: 0, keepAliveTimeout: 0 })
  for (const [event, handle] of Object.entries({ request: forward, upgrade, connect: tunnel })) {
    server.on(event, (request: IncomingMessage, ...rest: unknown[]) => {
      try {
        handle(request, ...(rest as [never, never]))
      } catch {
        // It is no request for a proxy.
        request.socket.destroy()
      }
    })
  }
  server.on('connection', (socket: Socket) => {
    sockets.add(socket)
    socket.on('error', () => {}).once('close', () => sockets.delete(socket))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close() {
      server.close()
      agent.destroy()
      for (const socket of sockets) socket.destroy()
    },
  }
}

/** As much as Chromium takes. */
const MAX_HEADERS = 256 * 1024

/** Browsers know that a name under `localhost` is this machine, but not every resolver does. */
const addressOf = ({ hostname, port }: URL) => ({
  host: hostname.replace(/^\[|]$/g, '').replace(/^.*\.localhost$/, 'localhost'),
  port: Number(port || 80),
})

function join(socket: Duplex, upstream: Socket, head: Buffer): void {
  upstream.write(head)
  pipeline(socket, upstream, socket, () => [socket, upstream].forEach((each) => each.destroy()))
}
