/**
 * A proxy that adds a scope's cookie to the requests for some origins. Playwright's own ways would send it further:
 * a cookie goes to every port of its host, and a header that a route has added follows each redirect.
 */
import { once } from 'node:events'
import { Agent, createServer, request as send, type IncomingMessage, type ServerResponse } from 'node:http'
import { connect, type AddressInfo, type Socket } from 'node:net'
import { pipeline, type Duplex } from 'node:stream'
import type { Gateway } from './playwright-gateway.js'

export interface Proxy {
  readonly url: string
  close(): void
}

export interface Policy {
  isListed(origin: string): boolean
  /** Asked for each request, to whatever origin. */
  cookieFor(origin: string): string | undefined
  /** The user's own proxy, if it is the way to that URL. */
  gatewayTo(url: URL): Gateway | undefined
  /** The client learns only that its connection was closed. */
  onUnreachable(origin: string, error: NodeJS.ErrnoException): void
}

export async function startProxy(policy: Policy): Promise<Proxy> {
  /** The origin behind each tunnel whose requests we read. WebSockets and Playwright's `request` come that way. */
  const tunnels = new WeakMap<Duplex, string>()
  const sockets = new Set<Duplex>()
  const agent = new Agent()

  /** A listed origin is on this machine, and its token is not for the user's proxy to see. */
  const gatewayTo = (url: URL) => (policy.isListed(url.origin) ? undefined : policy.gatewayTo(url))

  function route(request: IncomingMessage) {
    const [, written = '', path = ''] = /^(http:\/\/[^/?]*)?(.*)$/s.exec(request.url ?? '') ?? []
    const url = new URL(tunnels.get(request.socket) ?? written)
    const gateway = gatewayTo(url)
    const cookies = [request.headers.cookie ?? [], policy.cookieFor(url.origin) ?? []].flat()
    const headers = request.rawHeaders.filter(
      (_, at, all) => !/^(cookie|proxy-connection)$/i.test(all[at - (at % 2)] as string),
    )
    if (cookies.length > 0) headers.push('Cookie', cookies.join('; '))
    headers.push(...(gateway?.headers ?? []))
    return { next: gateway?.url ?? url, path: gateway ? url.origin + path : path, headers }
  }

  const noteFailureAt = (next: URL) => (error: NodeJS.ErrnoException) => {
    // A name with several addresses gives an error for each.
    if (error instanceof AggregateError || /^(connect|getaddrinfo)$/.test(error.syscall ?? ''))
      policy.onUnreachable(next.origin, error)
  }

  const connectTo = (next: URL) => connect({ ...addressOf(next), noDelay: true }).on('error', noteFailureAt(next))

  function forward(request: IncomingMessage, response: ServerResponse): void {
    const { next, path, headers } = route(request)
    const options = { ...addressOf(next), method: request.method, path, headers, agent, maxHeaderSize: MAX_HEADERS }
    const upstream = send(options, (answer) => {
      response.sendDate = false
      response.writeHead(answer.statusCode as number, answer.statusMessage, answer.rawHeaders).flushHeaders()
      pipeline(answer, response, () => {})
    })
    // With no 502, which a page would take for the server's own answer.
    upstream.on('error', noteFailureAt(next)).on('error', () => response.destroy())
    response.on('close', () => upstream.destroy())
    request.pipe(upstream)
  }

  /** Sends the start of a request on, and from then on only copies bytes. */
  function handOver(next: URL, start: string, headers: readonly string[], socket: Duplex, head: Buffer): void {
    const lines = headers.flatMap((name, at) => (at % 2 === 0 ? `${name}: ${headers[at + 1]}\r\n` : []))
    const upstream = connectTo(next)
    upstream.write(`${start} HTTP/1.1\r\n${lines.join('')}\r\n`, 'latin1')
    join(socket, upstream, head)
  }

  function upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const { next, path, headers } = route(request)
    handOver(next, `${request.method} ${path}`, headers, socket, head)
  }

  function tunnel(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const target = request.url as string
    const url = new URL(`${target.endsWith(':443') ? 'https' : 'http'}://${target}`)
    const accept = () => socket.write('HTTP/1.1 200 Connection established\r\n\r\n')
    if (policy.isListed(url.origin)) {
      accept()
      tunnels.set(socket, url.origin)
      socket.unshift(head)
      return void server.emit('connection', socket)
    }
    policy.cookieFor(url.origin)
    const gateway = gatewayTo(url)
    if (gateway) handOver(gateway.url, `CONNECT ${target}`, ['Host', target, ...gateway.headers], socket, head)
    else join(socket, connectTo(url).once('connect', accept), head)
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
const addressOf = ({ protocol, hostname, port }: URL) => ({
  host: hostname.replace(/^\[|]$/g, '').replace(/^.*\.localhost$/, 'localhost'),
  port: Number(port || (protocol === 'https:' ? 443 : 80)),
})

function join(socket: Duplex, upstream: Socket, head: Buffer): void {
  upstream.write(head)
  pipeline(socket, upstream, socket, () => [socket, upstream].forEach((each) => each.destroy()))
}
