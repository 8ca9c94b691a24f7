// Cases that lie next to a miss, but are none.
import { expect, test } from 'vitest'
import { VITEST } from '../build/mailer.ts'
import { project } from '../support/project.ts'

async function warningsOf(use, tests) {
  const app = project({
    ...VITEST(`{ auto: ['use.ts'] }`),
    'dep.ts': `export class Base { name() { return 'real' } }\nexport class Other {}`,
    'use.ts': `import { Base, Other } from './dep.js'\n${use}`,
    'a.test.ts': `import { mock } from 'ts-mockable/test'
      import { expect, test } from 'vitest'
      import * as Dep from './dep.js'
      import * as Use from './use.js'
      ${tests}`,
  })
  return (await app.ok('vitest run')).match(/ts-mockable: .*/g) ?? []
}

test('an instance that the program keeps, a passing one and a built-in one are not taken for another', async () => {
  const warnings = await warningsOf(
    `export const primary = new Base()
      const replica = new Base(), names = new Map()
      export const run = () => [replica.name(), names.get(1)]
      export const fresh = () => new Base().name()`,
    `test('kept', () => { mock(Use.primary, 'name', ''); mock(new Map(), 'get'); expect(Use.run()).toEqual(['real', undefined]) })
      test('fresh', () => { mock(new Dep.Base(), 'name', ''); expect(Use.fresh()).toBe('real') })`,
  )
  expect(warnings).toEqual([])
})

test('an unused mock of a base class says nothing if all its subclasses are mocked too', async () => {
  const warnings = await warningsOf(
    `export class Child extends Base {}
      export class Mocked extends Other {}
      export class Real extends Other {}`,
    `test('all', () => { mock(Dep, 'Base'); mock(Use, 'Child') })
      test('one of two', () => { mock(Dep, 'Other'); mock(Use, 'Mocked') })`,
  )
  expect(warnings).toEqual([expect.stringMatching(/"one of two" mocked Other, .* a class extends the real Other/)])
})
