/** Makes a value from what `encode` gave, with the classes of this realm. */
import { MOCKED } from '../api/answers.js'
import { _ } from '../match/matchers.js'
import type { Members } from '../objects/members.js'
import { absentValues } from '../scope/links.js'
import { ERRORS } from './encode.js'
import type { Wire } from './messages.js'
import { node } from './node.js'

export interface Decoding {
  /** Throws, for the use of what did not cross. It is given where and why. */
  refuse(this: void, reason: string): never
  later(this: void, id: string): Promise<unknown>
  /** For the tags of `tokens`. */
  readonly special?: Record<string, (decode: (wire: Wire) => unknown, ...parts: never[]) => unknown>
}

type Pairs = [string, Wire][]
type Class = new (...args: unknown[]) => object

const VIEW = /^((Big)?(Int|Uint|Float)\d+(Clamped)?Array|DataView)$/
const classNamed = (name: string) => (globalThis as Members)[name] as Class

export function decode(root: Wire, { refuse, later, special = {} }: Decoding): unknown {
  const objects = new Map<unknown, unknown>()

  function visit(wire: Wire, id?: unknown): unknown {
    if (typeof wire !== 'object' || wire === null) return wire
    const [tag, first, second, third, fourth] = wire
    /** Before its members, which may lead back to it. */
    const start = <T>(object: T): T => (objects.set(id, object), object)
    switch (tag) {
      case 'undefined':
        return undefined
      case 'number':
        return Number(first)
      case 'bigint':
        return BigInt(first as string)
      case 'mocked':
        return MOCKED
      case 'any':
        return _
      case 'absent':
        return absent(() => refuse(first as string))
      case 'later':
        return later(first as string)
      case 'object': {
        const object = visit(second as Wire, first)
        return (objects.set(first, object), object)
      }
      case 'again':
        return objects.get(first)
      case 'array':
        return assign(start(new Array<unknown>(first)), second as Pairs)
      case 'plain':
        return assign(start({}), first as Pairs)
      case 'instance':
        return assign(start(instanceOf(first as string, third as string, fourth as string[])), second as Pairs)
      case 'error':
        return assign(assign(start(errorOf(first as string, second as string)), third as Pairs, false), fourth as Pairs)
      case 'Map': {
        const map = start(new Map())
        for (const entry of first as Wire[]) map.set(...(visit(entry) as [unknown, unknown]))
        return map
      }
      case 'Set':
        return (first as Wire[]).reduce<Set<unknown>>((set, item) => set.add(visit(item)), start(new Set()))
      case 'bytes':
        return bytesOf(first as string, second as string)
      case 'RegExp':
        return new RegExp(first as string, second as string)
      case 'boxed':
        return Object(visit(first as Wire)) as object
      case 'Date':
      case 'URL':
      case 'URLSearchParams':
      case 'Headers':
        return new (classNamed(tag))(visit(first as Wire))
      case 'FormData': {
        const form = new FormData()
        for (const [name, value] of visit(first as Wire) as [string, string][]) form.append(name, value)
        return form
      }
      case 'Request':
      case 'Response':
        return fetched(tag, first as Request & Response, visit(second as Wire) as [string, string][], third as Wire)
    }
    if (!Object.hasOwn(special, tag)) throw new Error('a value is of no known kind')
    return special[tag]?.(visit, ...(wire.slice(1) as never[]))
  }

  function assign<T extends object>(object: T, pairs: Pairs, enumerable = true): T {
    for (const [key, wire] of pairs)
      Object.defineProperty(object, key, { value: visit(wire), enumerable, writable: true, configurable: true })
    return object
  }

  /** It has its class's name, so that it compares and prints as one. The class's methods and getters stayed behind. */
  function instanceOf(name: string, path: string, inherited: string[]): object {
    const { prototype } = classCalled(name, Object)
    for (const key of inherited) {
      const stays = () => refuse(`${path}.${key} belongs to the class ${name}`)
      // Printers and JSON call these unasked.
      if (!/^(toString|toJSON|valueOf)$/.test(key))
        Object.defineProperty(prototype, key, { get: stays, configurable: true })
      else Object.defineProperty(prototype, key, { value: stays, configurable: true, writable: true })
    }
    return Object.create(prototype) as object
  }

  function fetched(tag: string, head: Request & Response, headers: [string, string][], wire: Wire): object {
    const { url, method, status, statusText, redirected } = head
    const content = visit(wire) as Promise<Uint8Array> | (() => never) | null
    async function pull(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
      controller.enqueue(new Uint8Array(typeof content === 'function' ? content() : ((await content) as Uint8Array)))
      controller.close()
    }
    const body = content && new ReadableStream({ pull }, { highWaterMark: 0 })
    if (tag === 'Request') return new Request(url, { method, headers, body, duplex: 'half' })
    const response = status === 0 ? Response.error() : new Response(body, { status, statusText, headers })
    return url
      ? Object.defineProperties(response, { url: { value: url }, redirected: { value: redirected } })
      : response
  }

  return visit(root)
}

const classCalled = (name: string, base: Class) =>
  ({ [name]: class extends base {} })[name] as Class & { prototype: object }

function errorOf(builtIn: string, name: string): object {
  const base = classNamed(ERRORS.includes(builtIn) || builtIn === 'DOMException' ? builtIn : 'Error')
  return new (name === builtIn ? base : classCalled(name, base))(...(builtIn === 'AggregateError' ? [[]] : []))
}

function bytesOf(kind: string, base64: string): object {
  const buffer = node('node:buffer').Buffer.from(base64, 'base64')
  if (kind === 'Buffer') return buffer
  const copy = new Uint8Array(buffer).buffer
  return VIEW.test(kind) ? new (classNamed(kind))(copy) : copy
}

/** Names that `await`, printers and equality checks try on any value. */
const PROBES = /^(then|name|length|prototype|constructor|asymmetricMatch|nodeType|_isMockFunction|\$\$typeof|@@.*)$/

function absent(refuse: () => never): object {
  const standIn = new Proxy(function didNotCross() {}, {
    get: (target, key) =>
      typeof key === 'symbol' || PROBES.test(key) ? (Reflect.get(target, key) as unknown) : refuse(),
    apply: refuse,
    construct: refuse,
    ownKeys: refuse,
  })
  absentValues.set(standIn, refuse)
  return standIn
}
