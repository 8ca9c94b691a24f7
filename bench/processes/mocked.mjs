// Prints, for each kind of answer, how many milliseconds each scope added, beside a server with no agent.
import { assertCalled, isolated, mock, remote, resolves, scopeHeaders } from 'ts-mockable/test'
import { start } from './servers.mjs'

const [WARM_UP, SCOPES] = [100, 300]
const Shop = remote('src/shop.ts')

const ANSWERS = {
  'a plain value, sync': ['fee', 'mocked'],
  'a plain value, async': ['charge', resolves('mocked')],
  'a function, sync': ['fee', () => 'mocked'],
  'a function, async': ['charge', async () => 'mocked'],
}

const [plain, server] = [await start('Express', { hasAgent: false }), await start('Express', { hasAgent: true })]
const samples = Object.fromEntries(Object.keys(ANSWERS).map((name) => [name, []]))

async function measure([key, answer]) {
  const path = `/${key}`
  // This one competes with the end of the last scope, and would flatter us.
  await plain.time(path, 'real 1')
  const base = await plain.time(path, 'real 1')
  const began = performance.now()
  const [first, later] = await isolated(async () => {
    mock(Shop, key, answer)
    const headers = scopeHeaders()
    const times = [await server.time(path, 'mocked', headers), await server.time(path, 'mocked', headers)]
    assertCalled(Shop, key, { times: 2 })
    return times
  })
  return { first: first - base, later: later - base, own: performance.now() - began - first - later }
}

/** The first function that a server meets starts a thread there. */
let cold
for (let turn = 0; turn < WARM_UP + SCOPES; turn++) {
  for (const [name, answer] of Object.entries(ANSWERS)) {
    const sample = await measure(answer)
    if (typeof answer[1] === 'function') cold ??= sample.first
    if (turn >= WARM_UP) samples[name].push(sample)
  }
}
await Promise.all([plain.stop(), server.stop()])
console.log(JSON.stringify({ samples, cold }))
