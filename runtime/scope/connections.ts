/** Which scope sent each HTTP request that is on its way over one of this process's own client sockets. */
import type { Socket } from 'node:net'
import { shared } from '../base/store.js'
import type { Scope } from './scope.js'

export interface Sent {
  readonly scope: Scope | undefined
  /** For a client that may send another request before this one is answered. */
  readonly isPending?: () => boolean
}

interface Connection {
  requests: Sent[]
}

const connections = shared('connections', () => ({
  bySocket: new WeakMap<Socket, Connection>(),
  /** Only while the client's socket is open, so a port that is used again means nothing. */
  byEnds: new Map<string, Connection>(),
}))

const end = (address: string | undefined, port: number | undefined) => `${address?.replace(/^::ffff:/, '')} ${port}`
const local = (socket: Socket) => end(socket.localAddress, socket.localPort)
const remote = (socket: Socket) => end(socket.remoteAddress, socket.remotePort)

export function noteSent(socket: Socket, sent: Sent): void {
  const connection = connections.bySocket.get(socket) ?? follow(socket)
  connection.requests = [...connection.requests.filter(({ isPending }) => isPending?.()), sent]
}

function follow(socket: Socket): Connection {
  const connection: Connection = { requests: [] }
  connections.bySocket.set(socket, connection)
  function list(): void {
    // A Unix socket has no port to tell it by.
    if (socket.destroyed || !socket.localPort) return
    const ends = `${local(socket)} ${remote(socket)}`
    connections.byEnds.set(ends, connection)
    socket.once('close', () => connections.byEnds.get(ends) === connection && connections.byEnds.delete(ends))
  }
  if (socket.connecting) socket.once('connect', list)
  else list()
  return connection
}

/** The sender of the request that has just arrived on a server's socket, if that was a scope in this process. */
export function takeSender(socket: Socket): Scope | undefined {
  if (connections.byEnds.size === 0) return undefined
  return connections.byEnds.get(`${remote(socket)} ${local(socket)}`)?.requests.shift()?.scope
}
