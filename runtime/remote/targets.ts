/** Remote targets: one proxy for each place, so that the core tells them apart by identity, as it does real members. */
import { misuse } from '../base/errors.js'
import { shared } from '../base/store.js'
import { isObject } from '../objects/members.js'
import { remotes } from '../scope/links.js'
import { CannotCross, tokens } from '../wire/encode.js'
import type { Place } from '../wire/messages.js'
import { canonical, keyOfPlace, namesOf } from '../wire/places.js'

const known = shared('remote targets', () => ({
  byPlace: new Map<string, object>(),
  places: new WeakMap<object, Place>(),
}))

/** Names that `await`, printers and the core try on any object. */
const PROBES = /^(then|toJSON|asymmetricMatch|nodeType|__esModule|_isMockFunction|\$\$typeof|@@.*)$/

export const placeOf = (target: unknown): Place | undefined => (isObject(target) ? known.places.get(target) : undefined)

export const placeOfMember = (target: object, key: PropertyKey): Place =>
  canonical([...(placeOf(target) as Place), String(key)])

export function targetAt(place: Place): object {
  const key = keyOfPlace(place)
  let target = known.byPlace.get(key)
  if (!target) {
    known.byPlace.set(key, (target = createTarget(place)))
    known.places.set(target, place)
    remotes.add(target)
    tokens.set(target, () => {
      throw new CannotCross(`${place.slice(1).join('.') || 'the module'} is a remote target`)
    })
  }
  return target
}

/** The member at a place, as the core's history and rules want it. */
export function memberAt(place: Place) {
  const holder = targetAt(place.slice(0, -1) as unknown as Place)
  return { holder, key: place.at(-1), value: targetAt(place), inModule: place.length === 2, auto: true }
}

function createTarget(place: Place): object {
  const isModule = place.length === 1
  const listed = () => (isModule ? namesOf(place[0]) : { names: [], isOpen: true })
  const has = (key: string | symbol): key is string =>
    typeof key === 'string' && !PROBES.test(key) && (listed().isOpen || listed().names.includes(key))
  const member = (key: string) => targetAt(canonical([...place, key]))
  const name = place.slice(1).join('.')
  // A bound function has no `prototype` of its own, which a proxy would have to give as it is.
  return new Proxy(isModule ? {} : function () {}.bind(null), {
    get: (_, key) => (has(key) ? member(key) : isModule && key === Symbol.toStringTag ? 'Module' : undefined),
    has: (_, key) => has(key),
    ownKeys: () => listed().names,
    getOwnPropertyDescriptor: (_, key) =>
      listed().names.includes(key as string)
        ? { value: member(key as string), enumerable: true, configurable: true }
        : undefined,
    set() {
      throw misuse('a remote target cannot be changed from here. Use mock().')
    },
    defineProperty: () => false,
    apply() {
      throw misuse(`${name} is remote, so it cannot be called here. Import its module, or answer with passthrough().`)
    },
    construct(_, args: unknown[]) {
      const instance = Object.freeze({ remote: `new ${name}()` })
      tokens.set(instance, (encode) => ['new', place, encode(args)])
      return instance
    },
  })
}
