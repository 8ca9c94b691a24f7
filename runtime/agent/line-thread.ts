/** The thread that holds the sockets to tests, so that the program's own thread can wait for an answer. */
import { connect, type Socket } from 'node:net'
import { workerData, type MessagePort } from 'node:worker_threads'
import { Lines } from '../wire/lines.js'
import { PING } from '../wire/messages.js'

export type ToThread =
  | { line: number; kind: 'ask'; text: string; path: string; timeout: number }
  /** No answer is awaited any more; or the scope has ended. */
  | { line: number; kind: 'rest' | 'close' }

export type FromThread =
  { line: number; text: string } | { line: number; fault: 'closed' | 'silent' | 'bad'; why?: string }

interface Connection {
  readonly socket: Socket
  /** Runs while an answer is awaited. */
  watch?: NodeJS.Timeout | undefined
  silentTicks: number
}

/** Silence is counted in ticks and not by the clock, so that a pause of this whole process is not the test's fault. */
const TICKS = 10

const { port, signal } = workerData as { port: MessagePort; signal: Int32Array }
const connections = new Map<number, Connection>()

function post(message: FromThread): void {
  port.postMessage(message)
  Atomics.add(signal, 0, 1)
  Atomics.notify(signal, 0)
}

function close(line: number, fault?: Omit<Extract<FromThread, { fault: string }>, 'line'>): void {
  const connection = connections.get(line)
  if (!connection) return
  connections.delete(line)
  clearInterval(connection.watch)
  connection.socket.destroy()
  if (fault) post({ line, ...fault })
}

function open(line: number, path: string): Connection {
  const connection = { socket: connect(path), silentTicks: 0 }
  const lines = new Lines()
  connection.socket.on('data', (chunk: Buffer) => {
    connection.silentTicks = 0
    try {
      for (const text of lines.push(chunk)) if (text !== PING) post({ line, text })
    } catch (error) {
      close(line, { fault: 'bad', why: (error as Error).message })
    }
  })
  connection.socket.on('error', ({ code = '' }: NodeJS.ErrnoException) => {
    // For these, 'close' follows.
    if (!/^(ECONNREFUSED|ECONNRESET|EPIPE|ENOENT)$/.test(code))
      close(line, { fault: 'bad', why: `the socket failed with ${code}` })
  })
  connection.socket.on('close', () => connections.get(line) === connection && close(line, { fault: 'closed' }))
  connections.set(line, connection)
  return connection
}

port.on('message', (message: ToThread) => {
  const { line } = message
  if (message.kind === 'close') return close(line)
  if (message.kind !== 'ask') {
    const connection = connections.get(line)
    clearInterval(connection?.watch)
    return void (connection && (connection.watch = undefined))
  }
  const connection = connections.get(line) ?? open(line, message.path)
  connection.socket.write(message.text)
  if (connection.watch) return
  connection.silentTicks = 0
  connection.watch = setInterval(() => {
    if (++connection.silentTicks >= TICKS) close(line, { fault: 'silent' })
    else connection.socket.write(`${PING}\n`)
  }, message.timeout / TICKS)
})
