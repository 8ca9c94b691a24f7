import { explode } from '../app/users.ts'

export const inner = () => explode()
export const middle = () => inner()
export const outer = () => middle()
