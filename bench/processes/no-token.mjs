// Prints, for each server, a request's median time and mean CPU in each batch of requests with no token.
import { isolated, mock, remote, resolves, scopeHeaders } from 'ts-mockable/test'
import { start } from './servers.mjs'

const [WARM_UP, BATCHES, REQUESTS] = [60, 140, 50]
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
  const times = []
  while (times.length < REQUESTS) times.push(await server.time('/charge', 'real 1'))
  return { time: times.sort((a, b) => a - b)[REQUESTS / 2], cpu: ((await server.cpu()) - before) / REQUESTS }
}

await servers['no agent, but an AsyncLocalStorage'].command('useStorage')
await isolated(() => visit('after a scope has ended'))
await isolated(async () => {
  await visit('while a test mocks the function')
  for (let turn = 0; turn < WARM_UP + BATCHES; turn++) {
    // In a fixed order, each would always meet what the same neighbour left running.
    for (const waiting = [...names]; waiting.length > 0;) {
      const [name] = waiting.splice(Math.random() * waiting.length, 1)
      const sample = await batch(servers[name])
      if (turn >= WARM_UP) samples[name].push(sample)
    }
  }
})
await Promise.all(Object.values(servers).map((server) => server.stop()))
console.log(JSON.stringify(samples))
