/** Asks a test what only it can say, and waits for the answer, blocking or not. */
import { createRequire } from 'node:module'
import { MessageChannel, receiveMessageOnPort, Worker, type MessagePort } from 'node:worker_threads'
import { asTool } from '../base/slots.js'
import { runIn } from '../scope/current.js'
import { hasOwnSocket, type Folder } from '../wire/folder.js'
import { Laters, outcomeOf } from '../wire/laters.js'
import { BadMessage, takeLine, toLine, unknownKind } from '../wire/lines.js'
import type { Question, Refused, Settled, Wire } from '../wire/messages.js'
import type { FromThread, ToThread } from './line-thread.js'

const lines = new Map<number, Line>()
const busy = new Set<Line>()
let opened = 0
let thread: { port: MessagePort; signal: Int32Array } | undefined

const deliver = (message: FromThread) => lines.get(message.line)?.take(message)

/** It takes some milliseconds, so it starts with the first mock that may need it. */
export function startThread(): { port: MessagePort; signal: Int32Array } {
  if (thread) return thread
  const { port1: port, port2 } = new MessageChannel()
  const signal = new Int32Array(new SharedArrayBuffer(4))
  const file = createRequire(import.meta.url).resolve('../cjs/agent-thread.js')
  // With no flags and no variables, so that it loads no agent of its own.
  const options = { workerData: { port: port2, signal }, transferList: [port2], execArgv: [], env: {} }
  runIn(undefined, () => {
    new Worker(file, options).unref()
    port.on('message', deliver).unref()
  })
  return (thread = { port, signal })
}

export interface Party {
  readonly folder: Folder
  timeout(): number
  decode(wire: Wire, later: (id: string) => Promise<unknown>): unknown
  /** The line is lost. Returns the error for the calls that were waiting on it. */
  onFault(fault: 'closed' | 'silent' | 'bad', why?: string): Error
}

export class Line {
  private readonly number = opened++
  private readonly laters = new Laters()
  /** The outcome of the question that the thread is blocked on. */
  private blocked: { id: string; outcome?: () => unknown } | undefined
  private isChecked = false

  constructor(private readonly party: Party) {
    lines.set(this.number, this)
  }

  ask(question: Question): Promise<unknown> {
    const answer = this.laters.expect(question.id)
    this.send(question)
    return answer
  }

  askAndWait(question: Question): unknown {
    const { port, signal } = startThread()
    const blocked: Line['blocked'] = (this.blocked = { id: question.id })
    this.send(question)
    while (!blocked.outcome) {
      const seen = Atomics.load(signal, 0)
      const received = receiveMessageOnPort(port)
      if (received) deliver(received.message as FromThread)
      // The thread keeps the time limit. This one is for a thread that never started.
      else if (Atomics.wait(signal, 0, seen, 2 * this.party.timeout() + 10_000) === 'timed-out')
        this.take({ line: this.number, fault: 'bad', why: "the agent's thread does not run" })
    }
    return blocked.outcome()
  }

  private send(question: Question): void {
    const { folder } = this.party
    const { port } = startThread()
    busy.add(this)
    port.ref()
    try {
      this.isChecked ||= asTool(() => hasOwnSocket(folder))
      if (!this.isChecked) throw new BadMessage("its socket is missing, or is not in the test's private folder")
      const text = toLine(question)
      port.postMessage({
        line: this.number,
        kind: 'ask',
        text,
        path: folder.socket,
        timeout: this.party.timeout(),
      } satisfies ToThread)
    } catch (error) {
      this.take({ line: this.number, fault: 'bad', why: (error as Error).message })
    }
  }

  take(message: FromThread): void {
    if ('fault' in message) return this.fail(this.party.onFault(message.fault, message.why))
    try {
      takeLine<Settled | Refused>(message.text, (settled) => {
        if (settled.kind === 'refused') throw new BadMessage(settled.why)
        if (settled.kind !== 'settled') unknownKind()
        const value = this.party.decode(settled.value, (id) => this.laters.expect(id))
        this.settle(settled.id, () => outcomeOf(settled, value))
      })
    } catch (error) {
      this.fail(this.party.onFault('bad', (error as Error).message))
    }
  }

  private settle(id: string, outcome: () => unknown): void {
    if (this.blocked?.id === id) [this.blocked.outcome, this.blocked] = [outcome, undefined]
    else this.laters.settle(id, outcome)
    if (!this.blocked && this.laters.size === 0) this.rest('rest')
  }

  /** The next question makes a new connection. */
  private fail(error: Error): void {
    if (this.blocked) this.blocked.outcome = () => outcomeOf({ isError: true }, error)
    this.blocked = undefined
    this.laters.rejectAll(() => error)
    this.isChecked = false
    this.rest('close')
  }

  private rest(kind: 'rest' | 'close'): void {
    thread?.port.postMessage({ line: this.number, kind } satisfies ToThread)
    if (busy.delete(this) && busy.size === 0) thread?.port.unref()
  }

  get isWaiting(): boolean {
    return busy.has(this)
  }

  close(error: () => Error): void {
    lines.delete(this.number)
    if (this.isWaiting) this.fail(error())
    else this.rest('close')
  }
}
