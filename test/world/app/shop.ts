import { promises } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { createServer } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'

const files = { ...promises }

export async function describeWorld() {
  const {
    env: { SHOP_TIER },
  } = process
  if (structuredClone(process.env).SHOP_TIER !== SHOP_TIER) throw new Error('The clone has another tier.')
  await files.access('/nowhere/shop.txt')
  return { now: Date.now(), tier: SHOP_TIER, file: await readFile('/nowhere/shop.txt', 'utf8') }
}

export const later = (delay: number) => sleep(delay).then(describeWorld)

export const server = createServer((request, response) => {
  let size = 0
  request.on('data', (chunk) => (size += chunk.length))
  request.on('end', async () => response.end(JSON.stringify({ ...(await describeWorld()), size })))
})
