/**
 * Turns a value into JSON. It takes what structured clone does, and keeps the names of classes, an error's own members,
 * and the types of `fetch`. `structuredClone` itself would drop those in silence, and names no path when it refuses.
 */
import { MOCKED } from '../api/answers.js'
import { isProxy } from '../base/builtin.js'
import { shared } from '../base/store.js'
import { isPlain, MAX_DEPTH } from '../history/snapshot.js'
import { isError, tagOf } from '../match/contents.js'
import { _, isMatcher } from '../match/matchers.js'
import { isEnvironment } from '../objects/environment.js'
import { lookupGetter, memberNames, unwrap, type Members } from '../objects/members.js'
import { MAX_MESSAGE } from './lines.js'
import type { Wire } from './messages.js'
import { node } from './node.js'

export interface Encoding {
  /** What the value is called in a message: `args`. */
  readonly path: string
  /** What cannot cross is sent as a stand-in, which refuses to be used. Otherwise it is refused now. */
  readonly isLenient?: boolean
  /** For the `args` of a mock: `_` crosses, and nothing that the other side might compare in another way. */
  readonly isPattern?: boolean
  /** Sends what a promise comes to, afterwards, and returns its id. Without it no body can cross. */
  readonly later?: (promise: Promise<unknown>) => string
  /** Whose bodies to read. Reading one of the program's own responses would hold up its stream. */
  readonly bodies?: 'all' | 'requests'
}

/** Says where and why: `answer.save is a function`. */
export class CannotCross extends Error {}

/** It could cross, but only while the test's event loop runs. */
export class NeedsWaiting extends Error {}

/** Values that stand for something on the other side, with their wire form. */
export const tokens = shared('values for the other side', () => new WeakMap<object, (encode: Encode) => Wire>())

type Encode = (value: unknown) => Wire

export const MAX_VALUE = MAX_MESSAGE / 2
const TOO_LARGE = `over the limit of ${MAX_VALUE / 2 ** 20} MiB`
/** An argument may lead, through a client or a context, to most of the program. */
const MAX_INSTANCE_DEPTH = 4

export const ERRORS = 'AggregateError EvalError RangeError ReferenceError SyntaxError TypeError URIError Error'.split(
  ' ',
)

const ERROR_MEMBERS = ['name', 'message', 'stack', 'cause', 'errors', 'code']

export function encode(root: unknown, { path: rootPath, isLenient, isPattern, later, bodies }: Encoding): Wire {
  const ids = new Map<object, number>()
  let [size, depth, instances] = [0, 0, 0]

  function refuse(path: string, what: string): Wire {
    if (!isLenient) throw new CannotCross(`${path} is ${what}`)
    return ['absent', `${path} is ${what}`]
  }

  const fits = (bytes: number) => size + bytes <= MAX_VALUE && (size += bytes) > 0

  function visit(given: unknown, path: string): Wire {
    if (!fits(typeof given === 'string' ? given.length + 8 : 8)) return refuse(path, TOO_LARGE)
    if (typeof given === 'string' || typeof given === 'boolean' || given === null) return given
    if (typeof given === 'number')
      return Number.isFinite(given) && !Object.is(given, -0)
        ? given
        : ['number', Object.is(given, -0) ? '-0' : String(given)]
    if (typeof given === 'undefined' || typeof given === 'bigint') return [typeof given, String(given)]
    if (typeof given === 'symbol') return refuse(path, 'a symbol')
    const value = unwrap(given)
    if (value === MOCKED) return ['mocked']
    const token = tokens.get(value)
    if (token) return token((inner) => visit(inner, path))
    if (typeof value === 'function') return refuse(path, 'a function')
    if (isProxy?.(value) && !isEnvironment(value)) return refuse(path, 'a proxy')
    if (isPattern && isMatcher(value)) return value === (_ as object) ? ['any'] : refuse(path, 'a matcher')
    if (ids.has(value)) return ['again', ids.get(value)]
    if (depth >= MAX_DEPTH) return refuse(path, `over ${MAX_DEPTH} levels deep`)
    const id = ids.size
    ids.set(value, id)
    depth++
    const wire = visitObject(value, path)
    depth--
    return ['object', id, wire]
  }

  function members(object: object, path: string, keys = Object.keys(object)): [string, Wire][] {
    return keys.map((key) => {
      fits(key.length)
      const at = /^[a-z_$][\w$]*$/i.test(key)
        ? `${path}.${key}`
        : `${path}[${/^\d+$/.test(key) ? key : JSON.stringify(key)}]`
      // The program's getters must not run just because a call is recorded.
      const isGetter = isLenient && !ERROR_MEMBERS.includes(key) && lookupGetter.call(object, key)
      return [key, isGetter ? refuse(at, 'a getter') : visit((object as Members)[key], at)]
    })
  }

  function bytes(kind: string, view: ArrayBufferView, path: string): Wire {
    if (!fits(Math.ceil((view.byteLength * 4) / 3) + 1)) return refuse(path, TOO_LARGE)
    return [
      'bytes',
      kind,
      node('node:buffer').Buffer.from(view.buffer, view.byteOffset, view.byteLength).toString('base64'),
    ]
  }

  function visitObject(value: object, path: string): Wire {
    if (Array.isArray(value) && value.length * 8 > MAX_VALUE) return refuse(path, TOO_LARGE)
    if (Array.isArray(value)) return ['array', value.length, members(value, path)]
    if (isPlain(value) || isEnvironment(value)) return ['plain', members(value, path)]
    const tag = tagOf(value)
    if (ArrayBuffer.isView(value))
      return bytes(node('node:buffer').Buffer.isBuffer(value) ? 'Buffer' : tag, value, path)
    if (tag === 'ArrayBuffer') return bytes(tag, new Uint8Array(value), path)
    if (tag === 'RegExp') return [tag, (value as RegExp).source, (value as RegExp).flags]
    if (/^(Date|Number|String|Boolean|BigInt)$/.test(tag))
      return [tag === 'Date' ? tag : 'boxed', visit((value as Date).valueOf(), path)]
    if (tag === 'Map' || tag === 'Set')
      return [tag, [...(value as Set<unknown>)].map((item, at) => visit(item, `[...${path}][${at}]`))]
    if (tag === 'URL' || tag === 'URLSearchParams') return [tag, visit((value as URL).toString(), path)]
    if (tag === 'Headers') return [tag, visit([...(value as Headers)], path)]
    if (tag === 'FormData' && [...(value as FormData).values()].every((item) => typeof item === 'string'))
      return [tag, visit([...(value as FormData)], path)]
    const name = classNameOf(value)
    if (isPattern) return refuse(path, `an instance of ${name}`)
    if (tag === 'Request' || tag === 'Response') return visitFetched(value, tag, path)
    if (isError(value)) return visitError(value, name, path)
    const isLive = tag !== 'Object' || '_events' in value || (isLenient && instances >= MAX_INSTANCE_DEPTH)
    if (isLive) return refuse(path, `an instance of ${name}`)
    instances++
    const own = members(value, path)
    instances--
    const inherited = memberNames(Object.getPrototypeOf(value) as object).filter((key) => !Object.hasOwn(value, key))
    return ['instance', name, own, path, inherited]
  }

  function visitError(error: object, name: string, path: string): Wire {
    const hidden = ERROR_MEMBERS.filter(
      (key) => key in error && !Object.prototype.propertyIsEnumerable.call(error, key),
    )
    return ['error', builtInClassOf(error), name, members(error, path, hidden), members(error, path)]
  }

  function visitFetched(message: Request & Response, tag: string, path: string): Wire {
    const { url, method, status, statusText, redirected, headers } = message
    return [
      tag,
      { url, method, status, statusText, redirected },
      visit([...headers], path),
      visitBody(message, tag, `${path}.body`),
    ]
  }

  function visitBody(message: Request & Response, tag: string, path: string): Wire {
    if (message.body === null) return null
    if (bodies !== 'all' && !(bodies && tag === 'Request')) return refuse(path, 'a stream')
    if (message.bodyUsed || message.body.locked) return refuse(path, 'a body that has been read')
    if (!later) throw new NeedsWaiting()
    return ['later', later(readBody(message.clone().body as ReadableStream<Uint8Array>, path))]
  }

  return visit(root, rootPath)
}

async function readBody(body: ReadableStream<Uint8Array>, path: string): Promise<Uint8Array> {
  const chunks: Uint8Array[] = []
  const reader = body.getReader()
  for (let size = 0, chunk; (chunk = (await reader.read()).value); chunks.push(chunk)) {
    if ((size += chunk.length) * 4 < MAX_VALUE * 3 - 100) continue
    void reader.cancel()
    throw new CannotCross(`${path} is ${TOO_LARGE}`)
  }
  return node('node:buffer').Buffer.concat(chunks)
}

const nameOn = (prototype: object | null): string =>
  String((prototype as { constructor?: { name?: string } } | null)?.constructor?.name ?? 'Object')

const classNameOf = (object: object): string => nameOn(Object.getPrototypeOf(object) as object | null)

function builtInClassOf(error: object): string {
  for (let owner: object | null = error; (owner = Object.getPrototypeOf(owner) as object | null);)
    if (ERRORS.includes(nameOn(owner)) || nameOn(owner) === 'DOMException') return nameOn(owner)
  return 'Error'
}
