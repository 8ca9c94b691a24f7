import { misuse, type Entry } from '../base/errors.js'
import { shared } from '../base/store.js'
import { formatInline } from '../report/format.js'
import { currentScope } from '../scope/current.js'
import { remotes } from '../scope/links.js'
import { isWithin, testOf, type Scope } from '../scope/scope.js'
import { isObject, type Members } from '../objects/members.js'
import { requireScope } from './arguments.js'
import { walkPath, type PathIn, type Step } from './path.js'

/**
 * One event or message that `listen` saw.
 *
 * @example
 * const paid: Heard = { name: 'paid', args: [order] }
 */
export interface Heard {
  /** The event's name or type. A message is `'postMessage'` on its way out and `'message'` on its way in. */
  name: string | symbol
  /** The arguments of `emit`, the `Event` that was dispatched, or the message. */
  args: unknown[]
}

type Channel =
  | { emit(...args: never): unknown }
  | { dispatchEvent(event: never): unknown }
  | { postMessage(...args: never): unknown }

interface Tap {
  readonly listeners: Set<{ scope: Scope; heard: Heard[] }>
  readonly remove: () => void
}

/** How Node hands a port its messages. A listener of our own would start the port, and take messages that should wait. */
const NODE_DISPATCH = Symbol.for('nodejs.internal.kHybridDispatch')

const AT_TARGET = 2

const taps = shared('taps', () => new WeakMap<object, Tap>())

/**
 * A live array of what is sent through an EventEmitter, EventTarget, MessagePort or Worker until the scope ends.
 * Everything is still delivered. What other tests send is left out.
 *
 * @example
 * const heard = listen(orders)
 * await checkout(cart)
 * expect(heard).toEqual([{ name: 'paid', args: [order] }])
 */
export function listen(channel: Channel): Heard[] {
  return startListening(channel, listen)
}

/**
 * As `listen`, for the emitter or port that an object keeps at `path`.
 *
 * @example
 * const heard = inject(service, ['pool', 'worker'])
 */
export function inject<T extends object, const Path extends readonly [PropertyKey, ...PropertyKey[]]>(
  object: T,
  path: Path extends PathIn<T, Path> ? Path : PathIn<T, Path>,
): Heard[] {
  const { holder, key } = walkPath(object, path, inject).at(-1) as Step
  return startListening(holder[key], inject)
}

function startListening(channel: unknown, entry: Entry): Heard[] {
  const scope = requireScope(entry)
  if (remotes.has(channel as object))
    throw misuse(`${entry.name}() cannot hear another process. Use spy(target, 'emit').`, entry)
  const readers = isObject(channel) ? readersFor(channel as Members) : []
  if (!isObject(channel) || readers.length === 0) {
    throw misuse(
      `${entry.name}() needs an EventEmitter, EventTarget, MessagePort or Worker, but found ${formatInline(channel)}.`,
      entry,
    )
  }
  if (!Object.isExtensible(channel))
    throw misuse(`${entry.name}() cannot listen to a frozen or sealed object. Add a listener by hand.`, entry)
  const tap = taps.get(channel) ?? createTap(channel as Members, readers)
  const listener = { scope, heard: [] }
  tap.listeners.add(listener)
  taps.set(channel, tap)
  scope.finalizers.push(() => {
    tap.listeners.delete(listener)
    if (tap.listeners.size === 0 && taps.delete(channel)) tap.remove()
  })
  return listener.heard
}

type Reader = readonly [method: PropertyKey, read: (args: unknown[]) => Heard]

function readersFor(channel: Members): Reader[] {
  const emit: Reader = ['emit', ([name, ...args]) => ({ name: name as string, args })]
  const dispatch: Reader = [
    'dispatchEvent',
    ([event]) => ({ name: (event as Event | undefined)?.type ?? '', args: [event] }),
  ]
  const nodeDispatch: Reader = [NODE_DISPATCH, ([value, name]) => ({ name: name as string, args: [value] })]
  const post: Reader = ['postMessage', ([message]) => ({ name: 'postMessage', args: [message] })]
  const isOffered = ([method]: Reader) => typeof channel[method] === 'function'
  return [...(isOffered(nodeDispatch) ? [nodeDispatch] : [emit, dispatch]), post].filter(isOffered)
}

function createTap(channel: Members, readers: Reader[]): Tap {
  const listeners: Tap['listeners'] = new Set()
  const tell = (event: Heard) => {
    // An emitter's notes to itself.
    if (event.name === 'newListener' || event.name === 'removeListener') return
    const sender = currentScope()
    for (const { scope, heard } of listeners) if (mayHear(scope, sender)) heard.push(event)
  }
  const dispatched = new WeakSet<object>()
  const undos: (() => unknown)[] = readers.map(([method, read]) => {
    const own = Object.getOwnPropertyDescriptor(channel, method)
    const send = channel[method] as (...args: unknown[]) => unknown
    const value = function (this: unknown, ...args: unknown[]) {
      if (method === 'dispatchEvent' && isObject(args[0])) dispatched.add(args[0])
      tell(read(args))
      return send.apply(this, args)
    }
    Object.defineProperty(channel, method, { configurable: true, writable: true, value })
    return () => (own ? Object.defineProperty(channel, method, own) : Reflect.deleteProperty(channel, method))
  })
  const onEvent = (event: Event) => {
    if (dispatched.delete(event) || event.eventPhase !== AT_TARGET) return
    const isMessage = event.type === 'message' && 'postMessage' in channel
    tell({ name: event.type, args: [isMessage ? (event as Event & { data: unknown }).data : event] })
  }
  for (const type of ownEventTypes(channel)) {
    const target = channel as unknown as EventTarget
    target.addEventListener(type, onEvent, { capture: true, passive: true })
    undos.push(() => target.removeEventListener(type, onEvent, { capture: true }))
  }
  return { listeners, remove: () => undos.forEach((undo) => undo()) }
}

/** A browser or jsdom fires these without calling any method of ours. There, a listener does not start a port. */
function ownEventTypes(channel: Members): string[] {
  if (NODE_DISPATCH in channel || !('addEventListener' in channel && 'dispatchEvent' in channel)) return []
  // These have no `on…` member.
  const types = ['focusin', 'focusout']
  for (const key in channel) if (key.startsWith('on')) types.push(key.slice(2))
  // Vitest and Jest stop reporting uncaught errors once a window has a listener for them.
  return 'document' in channel ? types.filter((type) => type !== 'error') : types
}

function mayHear(scope: Scope, sender: Scope | undefined): boolean {
  if (!sender || isWithin(sender, scope) || isWithin(scope, sender)) return true
  return testOf(sender) !== undefined && testOf(sender) === testOf(scope)
}
