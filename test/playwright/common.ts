import { remote } from 'ts-mockable/test'

export const Payments = remote('src/payments.ts')

/** Two ports of the server; a port with no agent, which answers with the headers that it got; and one that is closed. */
export const { SERVER, SECOND, BYSTANDER, CLOSED } = process.env

export const REAL = 'real fee on 1'

/** Of a response of a page or of `request`. */
export const text = async (response) => (await response).text()

export const fetchIn = (page, url) => page.evaluate((url) => fetch(url).then((response) => response.text()), url)
