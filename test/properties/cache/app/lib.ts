export const send = () => 'real send'
export const other = () => 'real other'
export const limits = { a: 1, b: 2 }
export const plans = { a: { seats: 1 }, b: { seats: 10 } }
export const account = { plan: plans.a }
export const table = { a: send, b: other }
export const list = ['real list']

export class Store {
  get() {
    return 'real get'
  }
}

export const stores = { a: new Store(), b: new Store() }

export let current = send

/** A read of `plans` itself would bring its mocks along. */
const unwatched = { ...plans }

export function choose(key) {
  current = key === 'a' ? send : other
  account.plan = unwatched[key]
  table.b = key === 'a' ? () => 'real closure' : other
}
