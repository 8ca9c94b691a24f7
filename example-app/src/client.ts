import ky from 'ky'
import type { Cart } from './cart.js'
import type { Order } from './checkout.js'

/** For the programs that call this service. It has no marker: ky does the fetching and keeps the time. */
export const placeOrder = (shop: string, cart: Cart) =>
  ky.post(new URL('/orders', shop), { json: cart, timeout: 30_000 }).json<Order>()
