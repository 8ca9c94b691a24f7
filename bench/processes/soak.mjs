// Prints the server's memory and open files after each 2,000 scopes.
import { setTimeout as sleep } from 'node:timers/promises'
import { isolated, mock, remote, resolves, scopeHeaders } from 'ts-mockable/test'
import { start } from './servers.mjs'

const Shop = remote('src/shop.ts')
const server = await start('Express', { hasAgent: true })
const samples = []

for (let scope = 1; scope <= 10_000; scope++) {
  await isolated(async () => {
    const answer = `${scope}`.repeat(1000)
    mock(Shop, 'fee', answer)
    mock(Shop, 'charge', scope % 2 ? async () => answer : resolves(answer))
    for (const path of ['/fee', '/charge']) await server.time(path, answer, scopeHeaders())
  })
  if (scope % 2000 > 0) continue
  // The agent finds in its own time that a scope has ended.
  await sleep(1000)
  samples.push({ ...(await server.command('memory')), files: await server.command('files') })
}
await server.stop()
console.log(JSON.stringify(samples))
