export class Declined extends Error {}

export class Client {
  async send(command) {
    return `real ${command}`
  }
}

export const client = new Client()
export const settings = { currency: 'real' }
export const limit = 100

export const ran = []

export async function charge(cents) {
  ran.push('charge')
  return `real charge of ${cents}`
}

export function fee(cents) {
  ran.push('fee')
  return `real fee on ${cents}`
}

export function refund() {
  return 'real refund'
}

export const describe = (..._args) => 'real'

export default refund

export const audit = () => 'real audit'

export const cancel = () => 'real cancel'
