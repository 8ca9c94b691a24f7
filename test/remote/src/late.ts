import { mockable } from 'ts-mockable'
import { rate } from './rates.js'

export const convert = () => mockable(rate)()
