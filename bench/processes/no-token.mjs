// Prints, for each server, the time and the CPU of each batch of requests with no token.
import { isolated, mock, remote, resolves, scopeHeaders } from 'ts-mockable/test'
import { start } from './servers.mjs'

const [WARM_UP, BATCHES, REQUESTS] = [20, 60, 200]
const Shop = remote('src/shop.ts')
const kind = process.argv[2]

const servers = {
  'no agent': await start(kind, { hasAgent: false }),
  'no agent again, as a control': await start(kind, { hasAgent: false }),
  'no agent, but an AsyncLocalStorage': await start(kind, { hasAgent: false }),
  'before any scope': await start(kind, { hasAgent: true }),
  'after a scope has ended': await start(kind, { hasAgent: true }),
  'while a test mocks the function': await start(kind, { hasAgent: true }),
}
const names = Object.keys(servers)
const samples = Object.fromEntries(names.map((name) => [name, []]))

function visit(name) {
  mock(Shop, 'charge', resolves('mocked'))
  return servers[name].time('/charge', 'mocked', scopeHeaders())
}

async function batch(server) {
  const before = await server.cpu()
  let time = 0
  for (let count = 0; count < REQUESTS; count++) time += await server.time('/charge', 'real 1')
  return { time: time / REQUESTS, cpu: ((await server.cpu()) - before) / REQUESTS }
}

await servers['no agent, but an AsyncLocalStorage'].command('useStorage')
await isolated(() => visit('after a scope has ended'))
await isolated(async () => {
  await visit('while a test mocks the function')
  for (let turn = 0; turn < WARM_UP + BATCHES; turn++) {
    for (const index of names.keys()) {
      const name = names[(index + turn) % names.length]
      const sample = await batch(servers[name])
      if (turn >= WARM_UP) samples[name].push(sample)
    }
  }
})
await Promise.all(Object.values(servers).map((server) => server.stop()))
console.log(JSON.stringify(samples))
