import { PRICES } from './cart.js'
import type { Order } from './checkout.js'

export type Outcome = Order | { error: string }

const STYLE = `
  body { max-width: 22rem; margin: 4rem auto; padding: 0 1rem; font: 1rem/1.5 system-ui, sans-serif; color: #1f2a24 }
  form, label { display: grid; gap: 0.25rem }
  form { gap: 1rem }
  input, select, button { padding: 0.5rem; border: 1px solid #8a968f; border-radius: 0.375rem; font: inherit; background: #fff }
  button { border: 0; background: #1d6b45; color: #fff; cursor: pointer }
  [role] { padding: 0.75rem 1rem; border-radius: 0.375rem; background: #e3f3e9 }
  [role='alert'] { background: #fbe6e3 }`

const escape = (text: string) => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`)

const euros = (cents: number) => `€${(cents / 100).toFixed(2)}`

function notice(outcome: Outcome): string {
  if ('error' in outcome) return `<p role="alert">${escape(outcome.error)}</p>`
  const receipt = outcome.receiptSent ? 'Your receipt is on its way.' : 'We could not send your receipt.'
  return `<p role="status">You paid ${euros(outcome.cents)} on ${outcome.placedAt.slice(0, 10)}. ${receipt}</p>`
}

/** The order form, under the outcome of the last order if there is one. */
export const page = (outcome?: Outcome) => `<!doctype html>
<html lang="en">
  <meta name="viewport" content="width=device-width" />
  <title>Tea shop</title>
  <style>${STYLE}</style>
  <h1>Tea shop</h1>
  ${outcome ? notice(outcome) : '<p>Everything is a tenth cheaper on Sundays.</p>'}
  <form method="post">
    <label>Item
      <select name="sku">${[...PRICES].map(([sku, cents]) => `<option value="${sku}">${sku}, ${euros(cents)}</option>`).join('')}</select>
    </label>
    <label>Quantity <input name="quantity" type="number" min="1" value="1" required /></label>
    <label>Email <input name="email" type="email" required /></label>
    <label>Card <input name="card" placeholder="tok_visa" required /></label>
    <button>Pay</button>
  </form>
</html>
`
