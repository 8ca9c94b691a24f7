// What a test can make the other process do. The tests take the markers out to run it under `auto`.
import { createHook } from 'node:async_hooks'
import { spawn } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { request } from 'node:http'
import { hostname } from 'node:os'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { inspect } from 'node:util'
import { Worker } from 'node:worker_threads'
import ky from 'ky'
import * as Sdk from 'sdk'
import { mockable } from 'ts-mockable'
import { feeOf } from './barrel.js'
import * as FakeMailer from './fake-mailer.js'
import * as Mailer from './mailer.js'
import * as Payments from './payments.js'

class Cart {
  items = ['tea']
  total() {
    return 1
  }
}

const sdk = new Sdk.Client()
sdk.keep(Payments.audit)
const held = []
const jobs = []
setInterval(() => jobs.shift()?.(), 5).unref()

const actions = {
  charge: (cents) => mockable(Payments).charge(cents),
  fee: (cents) => mockable(Payments).fee(cents),
  feeOf: (cents) => mockable(feeOf)(cents),
  byDefault: () => mockable(Payments).default(),
  refund: () => mockable(Payments).refund(),
  mail: (to) => mockable(Mailer, { by: FakeMailer }).send(to),
  send: (command) => mockable(Payments).client.send(command),
  limit: () => mockable(Payments).limit,
  feeThenLimit: () => [actions.fee(), actions.limit()],
  currency: () => mockable(Payments).settings.currency,
  convert: async () => (await import('./late.js')).convert(),
  hostname: () => mockable(hostname)(),
  read: (path) => mockable(readFileSync)(path, 'utf8'),
  variable: (name) => mockable(process.env)[name],
  dates: () => [new (mockable(Date))().toISOString(), mockable(Date).now()],
  sleep: () => mockable(sleep)(5, 'slept'),
  inspect: async () => inspect(await mockable(Payments).describe(), { depth: 5, breakLength: Infinity }),
  callOnAnswer: (name) => mockable(Payments).describe()[name](),
  describe: () =>
    mockable(Payments).describe(new Map([[1n, new Date(0)]]), Buffer.from('hi'), new Cart(), { onDone() {} }),
  describeText: (length, letter = 'x') => mockable(Payments).describe(letter.repeat(length), 1),
  async readResponse() {
    const response = await mockable(Payments).describe()
    return [response instanceof Response, response.status, response.headers.get('x-id'), await response.text()]
  },
  async isDeclined() {
    const error = await mockable(Payments)
      .charge(1)
      .catch((thrown) => thrown)
    return [error instanceof Payments.Declined, error.message]
  },
  async swallow(cents) {
    try {
      return await mockable(Payments).charge(cents)
    } catch {
      return 'swallowed'
    }
  },
  inBackground(ms) {
    setTimeout(() => actions.charge(ms), ms)
  },
  hold: () => void new Promise((resolve) => held.push(resolve)).then(() => setTimeout(actions.charge)),
  release: () => held.pop()(),
  async withHooks() {
    const hook = createHook({ before: () => Date.now(), after: () => Date.now(), destroy: () => Date.now() }).enable()
    await sleep(5)
    hook.disable()
    return actions.fee()
  },
  inQueue: () => new Promise((resolve) => jobs.push(() => resolve(actions.fee(1)))),
  ky: (url) => ky.post(url, { json: { cents: 5 }, retry: 0 }).json(),
  sdkFetch: (url) => sdk.get(url),
  sdkSend: () => sdk.send(),
  sdkWorld: () => sdk.world(),
  pid: () => process.pid,
  byFetch: async (url) => (await fetch(url, { headers: { cookie: 'own=1' } })).text(),
  byHttp: (url) =>
    new Promise((resolve) =>
      request(url, (response) => resolve(text(response)))
        .setHeader('cookie', 'own=1')
        .end(),
    ),
  byChild: (path) => text(spawn(process.execPath, [path, 'convert']).stdout),
  byWorker: (path) => text(new Worker(path, { argv: ['convert'], stdout: true }).stdout),
  ran: () => Payments.ran.splice(0),
  audit: () => sdk.run(),
  cancel: () => Payments.cancel(),
  rateAtLoad: async () => (await import('./eager.js')).kept,
}

export async function run(name, args) {
  try {
    return JSON.stringify({ value: await actions[name](...args) })
  } catch (error) {
    const { name, message, code, cause } = error
    return JSON.stringify({
      error: { name, message, code, cause: cause?.message, isTypeError: error instanceof TypeError },
    })
  }
}

/** With no handler for errors. */
export const runUnguarded = (name, args) => actions[name](...args)
