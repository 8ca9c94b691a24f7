/** Work that goes on from this process to a further one. The scope follows it to a listed origin; otherwise the test is told. */
import type { ChildProcess } from 'node:child_process'
import { subscribe } from 'node:diagnostics_channel'
import { Agent, type ClientRequest } from 'node:http'
import { basename } from 'node:path'
import type { Callable } from '../base/invoke.js'
import { currentScope } from '../scope/current.js'
import { undiciSender } from '../scope/http-clients.js'
import type { Scope } from '../scope/scope.js'
import { COOKIE } from '../wire/folder.js'
import { isLocalHost } from '../wire/hosts.js'
import { keyOfPlace } from '../wire/places.js'
import type { Mirror } from './mirror.js'
import { live, mirrorOf } from './mirrors.js'

/** The ports on which this process has been reached. */
export const ownPorts = new Set<string>()

function liveMirror(scope: Scope | undefined): Mirror | undefined {
  const mirror = mirrorOf(scope)
  return mirror?.ending ? undefined : mirror
}

/** A mock whose target this process has not met may well be meant for the other. */
function doubt(mirror: Mirror, what: string): void {
  const text = `its target was never met in the process that got the token, which ${what}`
  for (const place of mirror.rules.unmet())
    mirror.reporter.once(`onward ${keyOfPlace(place)}`, () => ({ kind: 'doubt', place, text }))
}

function cookieFor(scope: Scope | undefined, address: string): string | undefined {
  const mirror = liveMirror(scope)
  if (!mirror || !URL.canParse(address)) return undefined
  const { origin, hostname, port } = new URL(address)
  if (mirror.origins.includes(origin)) return `${COOKIE}=${mirror.token}`
  if (isLocalHost(hostname) && !ownPorts.has(port))
    doubt(
      mirror,
      `sent a request to ${origin} without it. If the target is in that server, add its origin to \`scopeOrigins\`.`,
    )
  return undefined
}

/** The program may still set a cookie of its own, up to the moment when the headers are written. */
function addCookie(request: ClientRequest & { _implicitHeader?: Callable }, cookie: string): void {
  const write = request._implicitHeader
  request._implicitHeader = function (this: unknown) {
    request.setHeader('cookie', [request.getHeader('cookie') ?? [], cookie].flat().join('; '))
    return write?.call(this)
  }
}

/** Not for a framework's own helpers, nor where the process has the scope's variables to pass on. */
function noteStart(what: string): ((isNode: boolean) => void) | undefined {
  const mirror = liveMirror(currentScope())
  const frames = mirror && !mirror.isWhole ? (new Error().stack?.split('\n').slice(1) ?? []) : []
  if (!mirror || frames.every((frame) => /node_modules|node:|<anonymous>\)$/.test(frame))) return undefined
  const text = `started ${what} in no scope. If the target is there, start that from the test, with scopeEnv().`
  return (isNode) => isNode && doubt(mirror, text)
}

export function followOnward(): void {
  // Each hop of a redirect is a request of its own.
  subscribe('undici:request:create', (message) => {
    const { request } = message as { request: { origin: string | URL; addHeader(name: string, value: string): void } }
    const cookie = live.size > 0 && cookieFor(undiciSender(), String(request.origin))
    if (cookie) request.addHeader('cookie', cookie)
  })
  // Only here is the port known. The `Host` header will not do, since a proxy passes on the one that it got.
  const agents = Agent.prototype as unknown as { addRequest: Callable }
  const { addRequest } = agents
  agents.addRequest = function (this: unknown, ...args: unknown[]) {
    const [request, { host = '', port, socketPath } = {}] = args as [
      ClientRequest,
      { host?: string; port?: number; socketPath?: string }?,
    ]
    const address = `${request.protocol}//${host.includes(':') ? `[${host}]` : host}:${port}`
    const cookie = live.size > 0 && !socketPath && cookieFor(currentScope(), address)
    if (cookie) addCookie(request, cookie)
    return addRequest.apply(this, args)
  }
  subscribe('worker_threads', () => noteStart('a worker thread')?.(true))
  subscribe('child_process', (message) => {
    const { process: child } = message as { process: ChildProcess }
    const note = noteStart('a Node process')
    if (note) child.once('spawn', () => note(basename(child.spawnfile) === basename(process.execPath)))
  })
}
