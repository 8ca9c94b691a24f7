/** Serves each request that carries a token in its test's scope. The program never sees the token. */
import type { EventEmitter } from 'node:events'
import type { IncomingMessage, ServerResponse } from 'node:http'
import { Server, type Socket } from 'node:net'
import type { Callable } from '../base/invoke.js'
import { printLine } from '../misses/tell.js'
import { built } from '../objects/files.js'
import { currentScope, runIn } from '../scope/current.js'
import { emitIn } from '../scope/http-hop.js'
import { COOKIE } from '../wire/folder.js'
import { noticeKept } from './caches.js'
import type { Mirror } from './mirror.js'
import { mirrorFor, mirrorOf } from './mirrors.js'
import { ownPorts } from './onward.js'
import { doubtVariables } from './variables.js'

const ARRIVALS = new Set<unknown>(['request', 'checkContinue', 'checkExpectation', 'upgrade'])

const REFUSAL =
  'ts-mockable: this request has a token that no running test owns, so it was not served. Its test has ended, or the ' +
  'server runs as another user, on another machine or with another temporary directory. Await each request in its test.\n'

const responses = new WeakMap<Mirror, Set<ServerResponse>>()
let hasSaidNoBuild = false

/** Servers of HTTP, HTTPS and HTTP/2 all inherit from this one. */
export function followRequests(): void {
  const inherited = Object.getPrototypeOf(Server.prototype) as { emit: Callable }
  function emit(this: Server, ...args: unknown[]): unknown {
    const token = ARRIVALS.has(args[0]) ? takeToken(args[1] as IncomingMessage | undefined) : undefined
    if (token === undefined) return inherited.emit.apply(this, args)
    const [event, request, response] = args as [string, IncomingMessage, ServerResponse]
    const mirror = mirrorFor(token)
    if (!mirror) return (event === 'upgrade' ? refuseUpgrade(args[2] as Socket) : answer(response, 403, REFUSAL), true)
    ownPorts.add(String(request.socket.localPort))
    emitIn(mirror.scope, [request, args[2] as EventEmitter])
    if (event !== 'upgrade') follow(mirror, request, response)
    try {
      return runIn(mirror.scope, () => inherited.emit.apply(this, args))
    } catch (error) {
      if (survive(error, mirror)) return true
      throw error
    }
  }
  Object.defineProperty(Server.prototype, 'emit', { value: emit, writable: true, configurable: true })
}

const isOurs = (cookie: string) => cookie.startsWith(`${COOKIE}=`)

/** Taken out, so that a program that logs or forwards its headers passes it to nobody. */
function takeToken(request: IncomingMessage | undefined): string | undefined {
  const { headers, rawHeaders = [] } = request ?? {}
  if (typeof headers?.cookie !== 'string' || !headers.cookie.includes(`${COOKIE}=`)) return undefined
  const split = (text: string) => text.split(';').map((cookie) => cookie.trim())
  const others = (text: string) =>
    split(text)
      .filter((cookie) => !isOurs(cookie))
      .join('; ')
  const token = split(headers.cookie)
    .findLast(isOurs)
    ?.slice(COOKIE.length + 1)
  if (token === undefined) return undefined
  headers.cookie = others(headers.cookie)
  if (!headers.cookie) delete headers.cookie
  // Node reads this list by a count of its own, so its length must stay.
  for (let at = 0; at < rawHeaders.length; at += 2) {
    if (rawHeaders[at]?.toLowerCase() !== 'cookie') continue
    const rest = others(rawHeaders[at + 1] as string)
    rawHeaders.splice(at, 2, ...(rest ? [rawHeaders[at] as string, rest] : ['x-ts-mockable', 'scoped']))
  }
  return token
}

function answer(response: ServerResponse, status: number, text: string): void {
  if (response.headersSent) response.destroy()
  else
    response.writeHead(status, { 'content-type': 'text/plain; charset=utf-8', 'cache-control': 'no-store' }).end(text)
}

function refuseUpgrade(socket: Socket): void {
  socket.on('error', () => {}).end(`HTTP/1.1 403 Forbidden\r\nconnection: close\r\n\r\n${REFUSAL}`)
}

function follow(mirror: Mirror, request: IncomingMessage, response: ServerResponse): void {
  const open = responses.get(mirror) ?? new Set()
  responses.set(mirror, open.add(response))
  response.once('close', () => open.delete(response))
  // Express gives the response another prototype, so the inherited method is looked up at the call.
  const own = Object.getOwnPropertyDescriptor(response, 'writeHead')?.value as Callable | undefined
  response.writeHead = function (this: ServerResponse, ...args: unknown[]) {
    beforeResponse(mirror, request, response, args.at(-1))
    return (own ?? (Object.getPrototypeOf(this) as { writeHead: Callable }).writeHead).apply(
      this,
      args,
    ) as ServerResponse
  }
}

function beforeResponse(mirror: Mirror, request: IncomingMessage, response: ServerResponse, headers: unknown): void {
  mirror.reporter.announceBuild()
  noticeKept(mirror.scope, mirror.reporter, request, response, headers)
  for (const doubt of doubtVariables(mirror.rules.everMocked)) mirror.reporter.once(doubt.text, () => doubt)
  if (built.isLoaded || hasSaidNoBuild || !mirror.rules.hasMocks) return
  hasSaidNoBuild = true
  printLine('ts-mockable: the agent mocks nothing, since this process has loaded no code from a test build.')
}

/** A program with no handler for errors would die of one test's fault, and fail all the others. */
function survive(error: unknown, mirror: Mirror | undefined): boolean {
  const { message } = (error ?? {}) as Partial<Error>
  if (!mirror || mirror.isWhole || typeof message !== 'string' || !message.startsWith('ts-mockable: ')) return false
  printLine(message)
  for (const response of responses.get(mirror) ?? []) answer(response, 500, `${message}\n`)
  return true
}

export function surviveFaults(): void {
  const emit = process.emit.bind(process) as Callable
  process.emit = function (...args: unknown[]) {
    const isFatal = args[0] === 'unhandledRejection' || args[0] === 'uncaughtException'
    return (isFatal && survive(args[1], mirrorOf(currentScope()))) || emit(...args)
  } as typeof process.emit
}
