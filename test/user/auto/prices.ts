import * as Users from '../app/users.ts'
import { count } from '../app/users.ts'
import round from './round.ts'

const rate = 2

export function base(sku) {
  return sku.length * 100
}

export const total = (sku) => round(withTax(base(sku))) + discount()
export const audience = () => [count(), Users.list(1), new Users.Client('real').url()]
export const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1))

function withTax(cents) {
  return cents * rate
}

const discount = () => 0

export function roundOften(turns) {
  let sum = 0
  for (let turn = 0; turn < turns; turn++) sum += round(1.2)
  return sum
}
