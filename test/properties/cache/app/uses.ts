import * as Lib from './lib.ts'
import { account, current, limits, list, other, send, Store, stores, table } from './lib.ts'

const pick = (key) => (key === 'a' ? send : other)
const getFrom = (store) => store.get()
const runNow = (fn) => fn()
const seats = () => Object(account.plan).seats
const kept = list

function countReads(key) {
  let reads = 0
  const counted = new Proxy(stores.a, { get: (store, name) => (reads++, store[name]) })
  return [getFrom(key === 'a' ? counted : stores.b), reads]
}

/** Each takes 'a' or 'b', and has sites that see both. */
export const USES = {
  call: () => send(),
  moduleCall: () => Lib.other(),
  valueCall: (key) => pick(key)(),
  liveBinding: () => [current].map(runNow),
  method: (key) => getFrom(stores[key]),
  proxiedMethod: countReads,
  keptObject: (key) => (key === 'a' ? kept : ['another list']).join(),
  computedCall: (key) => [table[key](), runNow(() => Object.assign(table)[key]())],
  helper: (key) => pick(key).call(null),
  construct: () => new Store().get(),
  passed: (key) => [0].map(pick(key)),
  read: () => limits.a,
  computedRead: (key) => limits[key],
  movingMember: (key) => [seats(), Lib.choose(key), seats()],
  variable: (key) => process.env[`SHOP_${key}`],
}
