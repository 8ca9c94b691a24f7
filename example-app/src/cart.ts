export interface Cart {
  email: string
  card: string
  items: { sku: string; quantity: number }[]
}

export class InvalidCart extends Error {}

export const PRICES = new Map([
  ['tea', 450],
  ['mug', 1200],
  ['kettle', 3900],
])

export function parseCart(json: string): Cart {
  let cart: Partial<Cart> | null
  try {
    cart = JSON.parse(json)
  } catch {
    throw new InvalidCart('The body is not JSON.')
  }
  return checkCart(cart)
}

export function parseForm(body: string): Cart {
  const { email, card, sku = '', quantity } = Object.fromEntries(new URLSearchParams(body))
  return checkCart({ email, card, items: [{ sku, quantity: Number(quantity) }] })
}

function checkCart(cart: Partial<Cart> | null): Cart {
  const { email, card, items } = cart ?? {}
  if (typeof email !== 'string' || !/^\S+@\S+$/.test(email)) throw new InvalidCart('"email" must be an address.')
  if (typeof card !== 'string') throw new InvalidCart('"card" must be a card token.')
  if (!Array.isArray(items) || items.length === 0) throw new InvalidCart('"items" must list at least one item.')
  if (!items.every((item) => PRICES.has(item?.sku) && Number.isInteger(item.quantity) && item.quantity > 0)) {
    throw new InvalidCart(
      `Each item needs a "quantity" and one of these as its "sku": ${[...PRICES.keys()].join(', ')}.`,
    )
  }
  return { email, card, items }
}

/** In cents. Everything is a tenth cheaper on Sundays. */
export function totalOf({ items }: Cart, at: Date): number {
  const total = items.reduce((sum, { sku, quantity }) => sum + (PRICES.get(sku) ?? 0) * quantity, 0)
  return at.getUTCDay() === 0 ? Math.round(total * 0.9) : total
}
