export class Declined extends Error {}

export class Client {
  async send(command) {
    return `real ${command}`
  }
}

export const client = new Client()
export const settings = { currency: 'real' }
export const limit = 100

export async function charge(cents) {
  return `real charge of ${cents}`
}

export function fee(cents) {
  return `real fee on ${cents}`
}

export function refund() {
  return 'real refund'
}

export const describe = (..._args) => 'real'
