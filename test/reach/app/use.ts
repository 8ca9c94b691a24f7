import { exec } from 'node:child_process'
import { promisify } from 'node:util'
import { limit as limitFromBarrel } from './barrel.js'
import * as Lib from './lib.js'
import byDefault, { absent, chosen, context, limit, Store, store, tag, wipe } from './lib.js'
import { limit as otherLimit } from './other.js'

const deps = { erase: wipe, Make: Store, tag, nested: { wipe } }
const list = [wipe]
const kept = store
const KeptClass = Store
const run = promisify(exec)
const boundWipe = wipe.bind(null, 'bound')
const boundRead = store.read.bind(store)

class Service {
  persist = Lib.save
  #hidden = wipe

  constructor(readonly client: Store = store) {}

  go = () => [this.persist(), this.#hidden(), this.client.read()]
}

class Cache extends Store {
  read() {
    return `cached ${super.read()}`
  }
}

const service = new Service()
const invoke = (callback: () => string) => callback()
const key = 'erase'

export const byAnyName = () => [
  deps.erase(),
  deps[key](),
  list[0](),
  invoke(deps.erase),
  deps?.nested.wipe(),
  deps.erase.call(null),
  deps.erase.apply(null, []),
  ...[1].map(deps.erase),
  ...[1].map(wipe),
  (({ erase } = deps) => erase())(),
]
export const inFields = () => service.go()
export const asDefault = () => byDefault()
export const tagged = () => deps.tag`text`
export const constructed = () => new deps.Make().read()
export const instances = () => [new Store().read(), kept.read(), new Cache().read()]
export const statics = () => [Store.open(), KeptClass.open()]
export const isStore = (value: unknown) => value instanceof Store
export const makeStore = () => new Store()

export const download = async () => (await fetch('data:,real')).text()
export const times = () => [Date.now(), new Date().getTime()]
export const quit = () => process.exit(3)
export const shout = () => console.log('shouted')
export const random = () => Math.random()
export const platform = () => process.platform

export const limits = () => [limit, Lib.limit, limitFromBarrel, { limit }.limit, Lib.withLimit(), otherLimit]
export const repo = () => context.repo
export const zones = () => {
  const { zone } = context
  return [context.zone, zone, Lib.context['zone']]
}
export const runAbsent = () => absent?.run() ?? 'skipped'
export const themselves = () => ({ wipe, Store, store, context, Lib })

export const command = async () => (await run('echo real')).stdout
export const bound = () => [boundWipe(), boundRead()]

export function spin(count: number, reader: { read(): string }) {
  let last = ''
  for (let turn = 0; turn < count; turn++) last = deps.erase() + reader.read()
  return last
}

export function spinImports(count: number) {
  let last: unknown[] = []
  for (let turn = 0; turn < count; turn++) last = [chosen(), Lib.withLimit(), Lib.hasThis()]
  return last
}

export const wipeResultOf = (make: () => unknown) => wipe(make())

/** Each picks its function first, and calls it only when the argument has come. */
export const afterWaiting = (id: unknown) =>
  Promise.all([
    (async () => wipe(await id))(),
    (async () => Lib.wipe(await id))(),
    (async () => deps.erase(await id))(),
    (async () => deps[key]([await id]))(),
    (async () => deps?.erase?.(await id))(),
    (async () => deps.erase.call(null, await id))(),
    (async () => deps.tag`${await id}`)(),
    (async () => new deps.Make(await id).read())(),
  ])

export function* afterYielding() {
  return deps.erase(yield)
}

export function portable(words: string[], pick: (word: string) => string = (word) => word.trim()) {
  const seen = new Map<string, number>()
  for (const word of words.map(pick)) seen.set(word, (seen.get(word) ?? 0) + 1)
  return [...seen.keys()]['join']('+') + Math.max(...seen.values()) + (words[9]?.trim().length ?? '')
}
