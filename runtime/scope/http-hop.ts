/** A request that a scope sends to a server in its own process is handled in that scope. Nothing is added to it. */
import type { EventEmitter } from 'node:events'
import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import { builtin } from '../base/builtin.js'
import { shared } from '../base/store.js'
import { takeSender } from './connections.js'
import { runIn, running } from './current.js'
import { CLIENT_LISTENERS } from './http-clients.js'
import { isWithin, type Scope } from './scope.js'

interface Arrival {
  request: IncomingMessage
  response: ServerResponse
  socket: Socket
  server: Server
}

type Emit = (this: unknown, ...args: unknown[]) => unknown

const subscription = shared('request listeners', () => ({ scopes: 0, stop: () => {} }))

/** Listens for as long as any such scope is open. The channels outlive Jest's sandbox, and must not keep it. */
export function followRequestsDuring(scope: Scope): void {
  const diagnostics = builtin('node:diagnostics_channel')
  if (!diagnostics) return
  if (subscription.scopes++ === 0) {
    const listeners = Object.entries({ ...CLIENT_LISTENERS, 'http.server.request.start': onArrival }).map(
      ([name, listener]) => [diagnostics.channel(name), listener as (message: unknown) => void] as const,
    )
    for (const [channel, listener] of listeners) channel.subscribe(listener)
    subscription.stop = () => listeners.forEach(([channel, listener]) => channel.unsubscribe(listener))
  }
  scope.finalizers.push(() => --subscription.scopes === 0 && subscription.stop())
}

function onArrival({ request, response, socket, server }: Arrival): void {
  const sender = takeSender(socket)
  const host = running.carrier?.get()
  if (!sender || (sender.ended && running.soleTest)) return
  // The test started this server in a block of its own, to give it other mocks.
  if (host?.kind === 'block' && !host.ended && isWithin(host, sender)) return

  emitIn(sender, [request, response])
  // The server's own event follows at once, unless the request is refused.
  const undo = aroundEmit(server, (emit, [, subject]) => {
    if (subject !== request) return emit()
    undo()
    return runIn(sender, emit)
  })
  void Promise.resolve().then(undo)
}

/** The events of a body come in the connection's context. One that the server has moved to another scope stays there. */
export function emitIn(scope: Scope, emitters: EventEmitter[]): void {
  const host = running.carrier?.get()
  const enter = (emit: () => unknown) => {
    const carried = running.carrier?.get()
    return carried === host || !carried || carried.ended || carried.kind === 'suite' ? runIn(scope, emit) : emit()
  }
  for (const emitter of emitters) aroundEmit(emitter, enter)
}

/** Returns how to undo it. Express gives a request another prototype, so an inherited `emit` is looked up each time. */
function aroundEmit(emitter: EventEmitter, around: (emit: () => unknown, args: unknown[]) => unknown): () => void {
  const own = Object.getOwnPropertyDescriptor(emitter, 'emit')
  const value: Emit = function (...args) {
    const emit = (own?.value ?? (Object.getPrototypeOf(emitter) as { emit: Emit }).emit) as Emit
    return around(() => emit.apply(this, args), args)
  }
  Object.defineProperty(emitter, 'emit', { value, configurable: true, writable: true })
  return () => {
    if (Reflect.get(emitter, 'emit') !== value) return
    if (own) Object.defineProperty(emitter, 'emit', own)
    else Reflect.deleteProperty(emitter, 'emit')
  }
}
