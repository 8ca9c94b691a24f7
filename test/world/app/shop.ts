import { readFile } from 'node:fs/promises'
import { createServer } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'

export async function describeWorld() {
  const { SHOP_TIER } = process.env
  return { now: Date.now(), tier: SHOP_TIER, file: await readFile('/nowhere/shop.txt', 'utf8') }
}

export const later = (delay: number) => sleep(delay).then(describeWorld)

export const server = createServer((request, response) => {
  let size = 0
  request.on('data', (chunk) => (size += chunk.length))
  request.on('end', async () => response.end(JSON.stringify({ ...(await describeWorld()), size })))
})
