import { env } from 'node:process'

export const read = (name) => process.env[name]
export const tier = () => [process.env.SHOP_TIER, env.SHOP_TIER, globalThis.process.env.SHOP_TIER?.slice(0)]
export const spread = () => ({ ...process.env })

export function everyWay(given = process.env) {
  const { SHOP_TIER: destructured = 'unset' } = process.env
  const listed = []
  for (const name in given) listed.push(name)
  return {
    destructured,
    has: ['SHOP_TIER' in process.env, Object.hasOwn(env, 'SHOP_TIER'), listed.includes('SHOP_TIER')],
    copied: [spread().SHOP_TIER, JSON.parse(JSON.stringify(process.env)).SHOP_TIER],
  }
}

const kept = process.env
const { env: taken } = process
export const keptAtLoad = () => [kept.SHOP_TIER, taken['SHOP_TIER'], { ...kept }.SHOP_TIER]

export function upgrade() {
  process.env.SHOP_TIER += ' plus'
  delete kept.SHOP_REGION
}
