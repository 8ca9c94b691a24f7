import { mockable } from 'ts-mockable'

export const inner = () => 'inner'
export const imported = mockable(inner)
