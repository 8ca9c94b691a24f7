import { randomUUID } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { defmock, mockable } from 'ts-mockable'
import * as FakeMailer from '../test/mocks/mailer.js'
import { totalOf, type Cart } from './cart.js'
import * as Gateway from './gateway.js'
import * as Mailer from './mailer.js'

const gateway = defmock(Gateway)

export interface Order {
  id: string
  cents: number
  chargeId: string
  placedAt: string
  receiptSent: boolean
}

export async function checkout(cart: Cart): Promise<Order> {
  const id = mockable(randomUUID)()
  const placedAt = new (mockable(Date))()
  const cents = totalOf(cart, placedAt)
  const charge = await chargeWithRetries(cart.card, cents, id)
  const receiptSent = await sendReceipt(cart.email, id)
  return { id, cents, chargeId: charge.id, placedAt: placedAt.toISOString(), receiptSent }
}

async function chargeWithRetries(card: string, cents: number, orderId: string): Promise<Gateway.Charge> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await gateway().charge(card, cents, orderId)
    } catch (error) {
      if (!(error instanceof Gateway.GatewayBusy) || attempt === 3) throw error
      await mockable(sleep)(attempt * 500)
    }
  }
}

/** The customer has paid by now, so a mail failure must not fail the order. */
async function sendReceipt(email: string, orderId: string): Promise<boolean> {
  try {
    await mockable(Mailer, { by: FakeMailer }).send(email, `Receipt for order ${orderId}`)
    return true
  } catch {
    return false
  }
}
