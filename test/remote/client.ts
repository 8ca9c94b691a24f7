// What the tests that are run against src/ share.
import { remote, scopeHeaders } from 'ts-mockable/test'

export const Payments = remote('src/payments.ts')
export const Mailer = remote('src/mailer.ts')

export const { SERVER, CLI } = process.env

export function unpack(text) {
  const { value, error } = JSON.parse(text)
  if (error) throw Object.assign(new Error(), error)
  return value
}

export async function post(name, args, headers, server = SERVER) {
  const init = {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(args),
  }
  return fetch(`${server}/run/${name}`, init)
}

/** Runs an action of the server in the test's scope. */
export const ask = async (name, ...args) => unpack(await (await post(name, args, scopeHeaders())).text())

export const askWithNoToken = async (name, ...args) => unpack(await (await post(name, args)).text())
