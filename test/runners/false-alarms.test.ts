// Cases that lie next to a miss, but are none.
import { describe, expect, test } from 'vitest'
import { VITEST } from '../build/mailer.ts'
import { project } from '../support/project.ts'
import { RUNNERS } from '../support/runners.ts'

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

test('what happened only as a module loaded says nothing to a test that passes', async () => {
  const app = project({
    ...VITEST(`{ auto: ['src/**'] }`),
    'src/dep.ts': `export const createLogger = () => ({ info: () => 'real' }), logger = createLogger()
      export const debug = () => {}, home = () => '/real', SIZE = 20, count = () => 0
      export class Base {}`,
    'src/use.ts': `import { Base, count, debug, home, logger, SIZE } from './dep.js'
      debug()
      const size = SIZE, colour = ((env = process.env) => env.SHOP_COLOUR)()
      export const cache = home(), greet = () => logger.info(), pages = () => count() / size
      export class Child extends Base {}`,
    'a.test.ts': `import { configure, fake, mock } from 'ts-mockable/test'
      import { expect, test } from 'vitest'
      import * as Dep from './src/dep.js'
      import * as Use from './src/use.js'
      configure({ warnings: 'fail' })
      test('a singleton', () => { fake(Dep, {}, { blank: true }); expect(Use.greet()).toBeUndefined() })
      test('a constant', () => { fake(Dep, { SIZE: 20, count: () => 40 }); expect(Use.pages()).toBe(2) })
      test.each(['debug', 'home', 'Base'])('%s', (name) => void mock(Dep, name))
      test('another variable', () => void mock(process.env, 'SHOP_TOKEN', 'secret'))`,
  })
  expect(await app.ok('vitest run')).toMatch(/Tests +6 passed/)
})

const JEST_ESM = {
  ...RUNNERS[1],
  name: 'Jest with ES modules',
  text: (options) => {
    const { command, ...files } = RUNNERS[1].text(options)
    const jest = { ...files['package.json'].jest, extensionsToTreatAsEsm: ['.ts'] }
    return {
      ...files,
      command: `NODE_OPTIONS=--experimental-vm-modules ${command}`,
      'package.json': { type: 'module', jest },
    }
  },
}

describe.each([RUNNERS[0], JEST_ESM, RUNNERS[2]])('under $name', (runner) => {
  test('an auto-marked file that still waits for an import is not said to have no marker', async () => {
    const { command, ...files } = runner.text({ auto: ['src/**'] })
    const app = project({
      ...files,
      'src/mailer.ts': `export const send = () => 'real'`,
      'src/slow.ts': `export {}; await new Promise((open) => globalThis.onWait(open))`,
      'src/report.ts': `import { send } from './mailer.js'\nimport './slow.js'\nexport const report = () => send()`,
      'a.test.ts': `${runner.api}
        import { mock } from 'ts-mockable/test'
        import * as Mailer from './src/mailer.js'
        let loading, open
        api.afterAll(() => (open(), loading))
        api.test('t', async () => {
          mock(Mailer, 'send', 'mocked')
          open = await new Promise((resolve) => { globalThis.onWait = resolve; loading = import('./src/report.js') })
        })`,
    })
    expect(await app.ok(command)).not.toContain('ts-mockable:')
  })
})
