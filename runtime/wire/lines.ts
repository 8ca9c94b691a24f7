/** Messages are lines of JSON, in a file or on a socket. */
import { node } from './node.js'

/** In bytes. A value may be half of it. */
export const MAX_MESSAGE = 32 * 2 ** 20

export class BadMessage extends Error {}

const tooLarge = () => new BadMessage(`a message is over the limit of ${MAX_MESSAGE / 2 ** 20} MiB`)

export function toLine(message: object): string {
  const line = `${JSON.stringify(message)}\n`
  if (line.length > MAX_MESSAGE / 3 && node('node:buffer').Buffer.byteLength(line) > MAX_MESSAGE) throw tooLarge()
  return line
}

/** Runs `take` on a line's message. A message of the wrong shape makes it throw too, and is as bad as broken JSON. */
export function takeLine<Message>(line: string, take: (message: Message) => void): void {
  try {
    take(JSON.parse(line) as Message)
  } catch (error) {
    // JSON's own error would quote the text.
    const why = error instanceof SyntaxError ? 'it is not JSON' : (error as Error).message
    throw error instanceof BadMessage ? error : new BadMessage(`a message is malformed (${why})`)
  }
}

export function unknownKind(): never {
  throw new Error('it is of no known kind')
}

/** Gathers chunks, and gives back the lines that they complete. */
export class Lines {
  private parts: Buffer[] = []
  private size = 0

  push(chunk: Buffer): string[] {
    const lines: string[] = []
    for (let start = 0; start < chunk.length;) {
      const end = chunk.indexOf(10, start)
      const part = chunk.subarray(start, end < 0 ? chunk.length : end)
      if ((this.size += part.length) > MAX_MESSAGE) throw tooLarge()
      this.parts.push(part)
      if (end < 0) break
      lines.push(node('node:buffer').Buffer.concat(this.parts).toString())
      this.parts = []
      this.size = 0
      start = end + 1
    }
    return lines
  }
}

let scratch: Buffer | undefined

/**
 * A file that only grows. What was appended can be read at once by any process, with no turn of an event loop on either
 * side. So a test that is blocked still gives its plain answers, and an assertion misses no call.
 */
export class Journal {
  private readonly fs = node('node:fs')
  private readonly lines = new Lines()
  private readonly fd: number
  private offset = 0
  private isOpen = true

  constructor(path: string, isNew = false) {
    const { O_RDWR, O_APPEND, O_CREAT, O_NOFOLLOW = 0 } = this.fs.constants
    this.fd = this.fs.openSync(path, O_RDWR | O_APPEND | O_NOFOLLOW | (isNew ? O_CREAT : 0), 0o600)
  }

  /** In one write, so that those of several processes do not mix. */
  append(messages: readonly object[]): void {
    if (this.isOpen && messages.length > 0) this.fs.writeSync(this.fd, messages.map(toLine).join(''))
  }

  /** The lines that have come since the last read. */
  read(): string[] {
    const { Buffer } = node('node:buffer')
    const buffer = (scratch ??= Buffer.allocUnsafeSlow(2 ** 16))
    const chunks: string[][] = []
    for (let size = buffer.length; this.isOpen && size === buffer.length; this.offset += size) {
      size = this.fs.readSync(this.fd, buffer, 0, buffer.length, this.offset)
      if (size > 0) chunks.push(this.lines.push(Buffer.from(buffer.subarray(0, size))))
    }
    return chunks.flat()
  }

  close(): void {
    if (this.isOpen) this.fs.closeSync(this.fd)
    this.isOpen = false
  }
}
