import { env } from 'node:process'
import { inspect } from 'node:util'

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

export const FORMS = {
  // eslint-disable-next-line no-prototype-builtins
  hasOwnProperty: () => [process.env.hasOwnProperty('SHOP_TIER'), kept.propertyIsEnumerable('SHOP_TIER')],
  'nested destructuring'() {
    const {
      env: { SHOP_TIER },
    } = process
    return SHOP_TIER
  },
  'a process that is passed on': () => ((given) => given.env.SHOP_TIER)(process),
  defineProperty() {
    Object.defineProperty(process.env, 'SHOP_TIER', { value: 7, writable: true, enumerable: true, configurable: true })
    return [
      process.env.SHOP_TIER,
      Reflect.defineProperty(kept, 'SHOP_TIER', { ...descriptor, value: 8 }),
      env.SHOP_TIER,
    ]
  },
  structuredClone: () => [
    structuredClone(process.env).SHOP_TIER,
    structuredClone({ env }).env.SHOP_TIER,
    structuredClone([kept])[0].SHOP_TIER,
  ],
  inspect: () => inspect(process.env).includes("SHOP_TIER: 'gold'"),
}
const descriptor = { writable: true, enumerable: true, configurable: true }

export function withSwapped(changes, run) {
  const saved = process.env
  process.env = { ...saved, ...changes }
  try {
    return run()
  } finally {
    process.env = saved
  }
}

export function withCopy(changes, run) {
  const saved = { ...process.env }
  Object.assign(process.env, changes)
  try {
    return run()
  } finally {
    process.env = saved
  }
}

export const write = (name, value) => void (process.env[name] = value)
export const terminal = (stream) => [process.stdout.isTTY, stream.getColorDepth?.()]
