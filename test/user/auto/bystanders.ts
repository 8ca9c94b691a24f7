import { EventEmitter, once } from 'node:events'
import { Readable } from 'node:stream'
import { Base } from '../app/base.ts'
import { Derived } from '../app/reexports.ts'

const kept = new EventEmitter()

export async function useOthers() {
  const heard = [kept, new EventEmitter()].map((bus) => [once(bus, 'ping'), bus.emit('ping', 'real')][0])
  return [
    ...(await Promise.all(heard)),
    await Readable.from(['real']).toArray(),
    await new Promise((resolve) => resolve('real')),
    [Base.create(), new Base().run(), Base.prototype.run(), new Base.Helper().help],
  ].flat()
}
export const useDerived = () => [Derived.create(), new Derived().run()]
