import { mockable } from 'ts-mockable'
import * as Mailer from './mailer.ts'

export const signup = (email) => mockable(Mailer).send(email, 'Welcome')
export const remind = (email) => mockable(Mailer).send(email)
