/** The socket on which agents ask a test what only it can say: a function's result, a matcher's verdict, a body. */
import type { Server, Socket } from 'node:net'
import { asTool } from '../base/slots.js'
import { nextCallId } from '../history/history.js'
import { tagOf } from '../match/contents.js'
import { fail, nameOf, warn } from '../misses/tell.js'
import type { Request, Rule } from '../rules/rule.js'
import { runIn } from '../scope/current.js'
import { suspicions } from '../scope/lifecycle.js'
import type { Scope } from '../scope/scope.js'
import { tokens } from '../wire/encode.js'
import type { Folder } from '../wire/folder.js'
import { toSettled } from '../wire/laters.js'
import { Lines, takeLine, toLine, unknownKind } from '../wire/lines.js'
import { PING, type Question, type Refused } from '../wire/messages.js'
import { node } from '../wire/node.js'
import type { Orders } from './orders.js'
import { SAME_VERSION, type Reports } from './reports.js'

/** What stands for the original in a test. It tells the agent to run the real one, with other arguments if there are any. */
function original(args?: unknown[]): object {
  const token = Object.freeze({ remote: 'the original' })
  tokens.set(token, (encode) => ['passthrough', encode(args)])
  return token
}

export class Desk {
  private readonly server: Server
  /** With the question behind each promise that its agent is waiting for. */
  private readonly sockets = new Map<Socket, Map<string, Question>>()
  private sent = 0

  constructor(
    private readonly scope: Scope,
    folder: Folder,
    private readonly orders: Orders,
    private readonly reports: Reports,
  ) {
    this.server = node('node:net').createServer((socket) => this.serve(socket))
    this.server.on('error', ({ code }: NodeJS.ErrnoException) =>
      fail(scope, `${scope.name} could not open a socket (${code}), so no other process can call its functions.`),
    )
    this.server.listen({ path: folder.socket, exclusive: true }).unref()
  }

  close(): void {
    // A process that has just been killed may have closed its HTTP connection, and not yet this one.
    const notes = [...this.sockets.values()].flatMap((open) =>
      [...open.values()].map(
        (question) => `${this.describe(question)}. That process has died, or the mock's promise never settled.`,
      ),
    )
    suspicions.of(this.scope).push(() => notes)
    for (const socket of this.sockets.keys()) socket.destroy()
    this.sockets.clear()
    this.server.close()
  }

  private serve(socket: Socket): void {
    const { scope } = this
    const lines = new Lines()
    const open = new Map<string, Question>()
    this.sockets.set(socket.unref(), open)
    socket.on('data', (chunk: Buffer) => {
      try {
        for (const line of lines.push(chunk)) {
          if (line === PING) socket.write(`${PING}\n`)
          else takeLine<Question>(line, (question) => this.take(question, socket, open))
        }
      } catch (error) {
        const why = (error as Error).message
        fail(scope, `${scope.name} stopped answering another process: ${why}. ${SAME_VERSION}`)
        open.clear()
        // A socket that closes with no word means that this process has died.
        socket.pause().end(toLine({ kind: 'refused', why } satisfies Refused), () => socket.destroy())
      }
    })
    // 'close' follows.
    socket.on('error', () => {})
    socket.on('close', () => this.sockets.delete(socket) && open.forEach((question) => this.tellOfDeath(question)))
  }

  private describe({ id, rule, at }: Question): string {
    const name = nameOf(undefined, this.orders.rules.get(rule)?.key)
    return `a call of ${name} at ${at}, in process ${parseInt(id)}, was waiting for ${this.scope.name}`
  }

  private tellOfDeath(question: Question): void {
    const { id, rule } = question
    this.reports.take()
    if (!this.reports.exited.has(id.slice(0, id.indexOf(':'))))
      warn(this.scope, this.orders.rules.get(rule) as Rule, `${this.describe(question)}. That process has died.`)
  }

  private take(question: Question, socket: Socket, open: Map<string, Question>): void {
    const { scope, reports } = this
    const { kind, id, at, turn } = question
    if (kind !== 'accepts' && kind !== 'answer' && kind !== 'read') unknownKind()
    const rule = this.orders.rules.get(question.rule)
    if (!rule || typeof id !== 'string') throw new Error('it is about no mock of this test')
    const refused = (text: string) =>
      fail(scope, `the mock of ${nameOf(undefined, rule.key)} in ${scope.name} failed at ${at}: ${text}`)
    const later = (promise: Promise<unknown>) => {
      const own = `test:${this.sent++}`
      open.set(own, question)
      promise.then(
        (value) => reply(own, false, value),
        (error) => reply(own, true, error),
      )
      return own
    }
    function reply(to: string, isError: boolean, given: unknown): void {
      open.delete(to)
      if (!socket.writable) return
      const isPromise = !isError && tagOf(given) === 'Promise'
      const value = isPromise ? {} : given
      if (isPromise) tokens.set(value as object, () => ['later', later(given as Promise<unknown>)])
      const encoding = { path: isError ? 'error' : 'answer', bodies: 'all' as const, later }
      asTool(() => socket.write(toLine(toSettled(to, isError, value, encoding, refused))))
    }
    reports.take()
    const args = reports.decode(question.args, refused) as unknown[]
    const callId = reports.calls.get(question.call ?? '')?.id ?? nextCallId()
    const ask = () =>
      kind === 'accepts' ? rule.accepts?.(args, callId) : rule.answer(this.toRequest(question, rule, args), turn)
    try {
      reply(id, false, runIn(scope, ask))
    } catch (error) {
      reply(id, true, error)
    }
  }

  private toRequest({ kind, at, isNew }: Question, { target, key }: Rule, args: unknown[]): Request {
    const isRead = kind === 'read'
    function real(...given: unknown[]): object {
      return original(
        given.length === args.length && given.every((arg, index) => Object.is(arg, args[index])) ? undefined : given,
      )
    }
    const member = {
      holder: isRead ? undefined : target,
      key,
      value: isRead ? original() : real,
      inModule: false,
      site: { at },
    }
    return { scope: this.scope, member, isRead, args, thisArg: undefined, newTarget: isNew ? real : undefined }
  }
}
