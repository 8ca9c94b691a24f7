/** Reads all that an object holds, for comparing it, or says that it cannot be read. */
import { sourceOf } from '../base/invoke.js'
import { enumerableKeys, isPlain } from '../history/snapshot.js'
import { findDescriptor, memberNames, type Members } from '../objects/members.js'
import { privateFieldsOf } from './private-fields.js'

export interface Contents {
  readonly keys: PropertyKey[]
  /** What it yields, or what stands for a built-in's inner value. */
  readonly items?: ArrayLike<unknown>
  /** Set when the order of the items does not matter. A map's are pairs. */
  readonly unordered?: 'set' | 'map' | undefined
}

export const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1)

type Reader = (object: never) => Contents

const byValue =
  <T extends object>(read: (object: T) => unknown) =>
  (object: T): Contents => ({ keys: Object.keys(object), items: [read(object)] })

const byGetters = (object: object): Contents => {
  // No two events are made at the same time, and a test cannot choose it.
  const getters = memberNames(object).filter(
    (key) => key !== 'timeStamp' && findDescriptor(object, key)?.get !== undefined,
  )
  return { keys: [...getters, ...enumerableKeys(object)] }
}

const byText = byValue((object: { toString(): string }) => object.toString())

/** The platform's classes keep their state out of sight, so only these, and collections, can be compared. */
const READERS: [names: RegExp, read: Reader][] = [
  [/^(Date|Number|String|Boolean|BigInt|Symbol)$/, byValue((object: object) => object.valueOf())],
  [/^(RegExp|URL|Intl\.Locale|Temporal\.\w+)$/, byText],
  [/^Intl\.\w+$/, byValue((format: Intl.Collator) => format.resolvedOptions())],
  [/^(Shared)?ArrayBuffer$/, (buffer: ArrayBuffer) => ({ keys: [], items: new Uint8Array(buffer) })],
  [
    /^(Request|Response|\w*Event|EventTarget|Abort(Signal|Controller)|Text(En|De)coder|DOM(Rect|Point)(ReadOnly)?)$/,
    byGetters,
  ],
]

/** Nothing if some of it cannot be read: any two such objects would look equal. */
export function contentsOf(object: object): Contents | undefined {
  // Reading an iterator would use it up.
  if (typeof object === 'function' || (Symbol.iterator in object && 'next' in object)) return undefined
  if (ArrayBuffer.isView(object))
    return { keys: [], items: new Uint8Array(object.buffer, object.byteOffset, object.byteLength) }
  if (isPlain(object)) return { keys: enumerableKeys(object) }
  const { own, platform } = classesOf(object)
  const fields = own.map(privateFieldsOf)
  // A collection shows its private state by yielding it.
  if (!isIterable(object) && fields.some(({ hasUnseen }) => hasUnseen)) return undefined
  const contents = readAs(platform, object)
  if (!contents) return undefined
  const keys = [...contents.keys, ...fields.flatMap(({ getters }) => getters)]
  // A class that takes a tag and shows nothing is a polyfill or a handle, with its state elsewhere.
  const isBlank = keys.length === 0 && !contents.items && !platform && tagOf(object) !== 'Object'
  return isBlank ? undefined : { ...contents, keys }
}

function readAs(platform: string | undefined, object: object): Contents | undefined {
  if (isError(object)) return { keys: ['name', 'message', 'cause', 'errors', ...enumerableKeys(object)] }
  const read = platform && READERS.find(([names]) => names.test(platform))?.[1]
  if (read) return read(object as never)
  if (Array.isArray(object)) return { keys: enumerableKeys(object) }
  if (isIterable(object)) return readCollection(object)
  return platform ? undefined : { keys: enumerableKeys(object) }
}

function readCollection(object: Iterable<unknown>): Contents {
  const items = Array.from(object)
  const isImmutable = (trait: string) => `@@__IMMUTABLE_${trait}__@@` in object
  // The members of Immutable.js's collections depend on how each was built.
  if (isImmutable('ITERABLE') || isImmutable('RECORD')) {
    const kind = isImmutable('KEYED') ? 'map' : isImmutable('SET') ? 'set' : undefined
    return { keys: [], items, unordered: isImmutable('ORDERED') ? undefined : kind }
  }
  const tag = tagOf(object)
  const keys = enumerableKeys(object).filter((key) => key !== Symbol.iterator)
  return { keys, items, unordered: tag === 'Map' ? 'map' : tag === 'Set' ? 'set' : undefined }
}

/** The prototypes of the program's own classes, and the name of the platform's class that they extend. */
function classesOf(object: object): { own: object[]; platform?: string } {
  const own: object[] = []
  let prototype = Object.getPrototypeOf(object) as object | null
  while (prototype && !Object.hasOwn(prototype, 'isPrototypeOf')) {
    const platform = platformName(prototype)
    if (platform) return { own, platform }
    own.push(prototype)
    prototype = Object.getPrototypeOf(prototype) as object | null
  }
  return { own }
}

/** By name, since an object from another realm has other prototypes. Node and jsdom write theirs in JavaScript. */
function platformName(prototype: object): string | undefined {
  const own = (key: PropertyKey): unknown => Object.getOwnPropertyDescriptor(prototype, key)?.value
  const [type, tag] = [own('constructor'), own(Symbol.toStringTag)]
  const isNative = typeof type === 'function' && /^function \w+\(\) \{\s*\[native code]/.test(sourceStart(type))
  if (typeof tag !== 'string') return isNative ? type.name : undefined
  return isNative || tag in globalThis || tag === 'KeyObject' || tag === 'AsyncGenerator' ? tag : undefined
}

const sourceStart = (fn: unknown) => sourceOf(fn).slice(0, 100)

const isIterable = (object: object): object is Iterable<unknown> =>
  typeof (object as Members)[Symbol.iterator] === 'function'

export const isError = (object: object): boolean =>
  object instanceof Error || tagOf(object) === 'Error' || tagOf(object) === 'DOMException'
