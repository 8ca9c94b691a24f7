import { expect, test } from 'vitest'
import { project, tsconfig } from '../support/project.ts'

test("Playwright's matchers compile and match, also for a whole object", async () => {
  const app = project({
    'tsconfig.json': tsconfig({ noEmit: true }, ['main.ts']),
    'main.ts': `import { expect } from 'ts-mockable/playwright'
      import { mockable } from 'ts-mockable'
      import { assertCalled, is, isolated, mock, refuteCalled } from 'ts-mockable/test'
      const Shop = { save: (user: { id: number; name: string }, tags: string[], cents: number) => 'real' }
      isolated(() => {
        mock(Shop, 'save', 'mocked', { args: [expect.objectContaining({ id: 1 }), expect.anything(), expect.closeTo(0.3)] })
        expect(mockable(Shop).save({ id: 1, name: 'ada' }, ['a', 'b'], 0.1 + 0.2)).toBe('mocked')
        assertCalled(Shop, 'save', {
          args: [{ id: is((id) => id > 0), name: expect.stringContaining('ad') }, expect.arrayContaining(['b']), expect.any(Number)],
        })
        refuteCalled(Shop, 'save', { args: [expect.not.objectContaining({ id: 1 }), expect.anything(), expect.anything()] })
        expect(() =>
          assertCalled(Shop, 'save', { args: [{ id: 1, name: expect.stringMatching(/bob/) }, ['a', 'b'], expect.anything()] }),
        ).toThrow('StringMatching /bob/')
        // @ts-expect-error a missing member
        refuteCalled(Shop, 'save', { args: [{ id: expect.any(Number) }, [], 1] })
        // @ts-expect-error a misspelt member
        refuteCalled(Shop, 'save', { args: [{ id: 1, name: 'a', nme: expect.anything() }, [], 1] })
      })`,
  })
  await app.ok('tsc')
  expect(await app.ok('node --import ts-mockable/register main.ts')).toBe('')
})
