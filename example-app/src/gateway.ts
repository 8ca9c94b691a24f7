export class CardDeclined extends Error {}
export class GatewayBusy extends Error {}

export interface Charge {
  id: string
}

/** Charging twice with one `orderId` takes the money once. */
export async function charge(card: string, cents: number, orderId: string): Promise<Charge> {
  const url = process.env.GATEWAY_URL
  if (!url) throw new Error('Set GATEWAY_URL to the payment gateway.')
  const response = await fetch(new URL('/charges', url), {
    method: 'POST',
    headers: { 'content-type': 'application/json', 'idempotency-key': orderId },
    body: JSON.stringify({ card, cents }),
  })
  if (response.status === 402) throw new CardDeclined('The card was declined.')
  if (!response.ok) throw new GatewayBusy(`The gateway answered ${response.status}.`)
  return (await response.json()) as Charge
}
