import { mockable } from 'ts-mockable'
import * as Rates from './rates.js'

export const kept = mockable(Rates).rate()
