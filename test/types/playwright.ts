import { expect } from '@playwright/test'
import { assertCalled, is, mock } from 'ts-mockable/test'

declare const Shop: {
  order(name: string, cents: number, tags: string[], at: Date): void
  save(user: { id: number; name: string }, note?: string): void
}
declare const counts: Record<string, number>

assertCalled(Shop, 'order', {
  args: [expect.stringContaining('a'), expect.closeTo(1), expect.arrayContaining(['a']), expect.any(Date)],
})
mock(Shop, 'order', undefined, { args: [expect.not.stringMatching(/a/), 1, [expect.anything()], new Date()] })
assertCalled(Shop, 'save', { args: [{ id: is((id) => id > 0), name: expect.stringMatching(/a/) }, expect.anything()] })

// @ts-expect-error a number for a string
assertCalled(Shop, 'save', { args: [{ id: 1, name: 2 }] })
// @ts-expect-error an object for a string
assertCalled(Shop, 'save', { args: [{ id: 1, name: { first: 'a' } }] })
// @ts-expect-error an array for a string
assertCalled(Shop, 'save', { args: [{ id: 1, name: [] }] })
// @ts-expect-error a function for a string
assertCalled(Shop, 'save', { args: [{ id: 1, name: () => 'a' }] })
// @ts-expect-error a record for a string
assertCalled(Shop, 'save', { args: [{ id: 1, name: counts }] })
// @ts-expect-error a missing member
assertCalled(Shop, 'save', { args: [{ id: expect.any(Number) }] })
// @ts-expect-error an extra member
assertCalled(Shop, 'save', { args: [{ id: 1, name: 'a', age: expect.any(Number) }] })
// @ts-expect-error no members
assertCalled(Shop, 'save', { args: [{}] })
