/** Hears of each request that `node:http` or undici, and so `fetch`, sends, and of the socket that it takes. */
import type { ClientRequest } from 'node:http'
import type { Socket } from 'node:net'
import type { Callable } from '../base/invoke.js'
import { noteSent } from './connections.js'
import { currentScope, runIn } from './current.js'
import type { Scope } from './scope.js'

interface UndiciRequest {
  readonly completed: boolean
  readonly aborted: boolean
}

const senders = new WeakMap<object, Scope | undefined>()
const watched = new WeakSet<Socket>()

/** The scope that is making a request of undici's, if that can be known. */
export const undiciSender = (): Scope | undefined => (isFromPoolQueue() ? undefined : currentScope())

/** By diagnostics channel. */
export const CLIENT_LISTENERS = {
  'undici:request:create'({ request }: { request: UndiciRequest }): void {
    const scope = undiciSender()
    senders.set(request, scope)
    hearResponseIn(scope, request)
  },
  'undici:client:sendHeaders'({ request, socket }: { request: UndiciRequest; socket: Socket }): void {
    noteSent(socket, { scope: senders.get(request), isPending: () => !request.completed && !request.aborted })
  },
  'http.client.request.created': ({ request }: { request: ClientRequest }): void => announce(request),
  // Node 20 has only this one, which comes when the whole body is written: too late for a large one.
  'http.client.request.start'({ request }: { request: ClientRequest }): void {
    announce(request)
    if (request.socket) watchForRequests(request.socket)
  },
  'net.client.socket': ({ socket }: { socket: Socket }): void => watchForRequests(socket),
}

function announce(request: ClientRequest): void {
  if (senders.has(request)) return
  const scope = currentScope()
  senders.set(request, scope)
  if (request.socket) noteSent(request.socket, { scope })
  else request.once('socket', (socket) => noteSent(socket, { scope }))
}

/** A request listens to its socket as soon as it gets one, in the context of its sender and before it writes. */
function watchForRequests(socket: Socket & { _httpMessage?: ClientRequest | null }): void {
  if (watched.has(socket)) return
  watched.add(socket)
  socket.on('newListener', (event) => {
    if (event === 'data' && socket._httpMessage) announce(socket._httpMessage)
  })
}

/** A response comes in the context of whoever opened the connection, and a redirect or a retry is sent from there. */
function hearResponseIn(scope: Scope | undefined, request: object): void {
  const prototype = Object.getPrototypeOf(request) as Record<string, Callable>
  for (const key of Object.getOwnPropertyNames(prototype).filter((name) => /^on[A-Z]/.test(name))) {
    const value = (...args: unknown[]) => runIn(scope, () => prototype[key]?.apply(request, args))
    Object.defineProperty(request, key, { value, configurable: true, writable: true })
  }
}

/** A full pool makes a waiting request only when another ends, in the context of that other's sender. */
function isFromPoolQueue(): boolean {
  const errors = Error as { prepareStackTrace?: unknown; stackTraceLimit: number }
  const { prepareStackTrace, stackTraceLimit } = errors
  errors.stackTraceLimit = 20
  errors.prepareStackTrace = (_: Error, frames: NodeJS.CallSite[]) => frames.some(isPoolDraining)
  try {
    return (new Error().stack as unknown) === true
  } finally {
    Object.assign(errors, { prepareStackTrace, stackTraceLimit })
  }
}

/** The pool's own `onDrain` calls a client's `dispatch`, which lies in the same folder. */
function isPoolDraining(frame: NodeJS.CallSite, index: number, frames: NodeJS.CallSite[]): boolean {
  const callee = frame.getFunctionName()?.includes('onDrain') ? frames[index - 1] : undefined
  const folderOf = (each: NodeJS.CallSite) => each.getFileName()?.replace(/[^\\/]*$/, '')
  return callee?.getFunctionName() === 'dispatch' && folderOf(callee) === folderOf(frame)
}
