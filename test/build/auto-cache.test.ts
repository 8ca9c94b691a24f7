import { expect, test } from 'vitest'
import { project } from '../support/project.ts'
import { VITEST } from './mailer.ts'

const MARKED = `import { mockable } from 'ts-mockable'; import * as Helper from './helper.js'
  export const other = () => mockable({ run: () => '' }, { by: Helper }).run()`

test('`auto` needs no compiler for files that are as they were, and notices whatever changes their output', async () => {
  const app = project({
    ...VITEST(`{ auto: [process.env.AUTO], check: false }`),
    'loaded.cjs': `process.on('exit', () => console.log('compiler', require.resolve('typescript') in require.cache))`,
    'src/dep.ts': `export const f = () => 'real'`,
    'src/helper.ts': `import { f } from './dep.js'\nexport const run = () => f()`,
    'src/other.ts': 'export {}',
    'a.test.ts': `import { test } from 'vitest'; import { mock } from 'ts-mockable/test'
      import * as Dep from './src/dep.js'; import { run } from './src/helper.js'
      test('t', () => { mock(Dep, 'f', 'mocked'); console.log('got', run()) })`,
  })
  async function run(AUTO = 'src/**') {
    const output = await app.ok('node -r ./loaded.cjs node_modules/vitest/vitest.mjs run --pool threads', { AUTO })
    return [/got (.*)/.exec(output)[1], output.includes('compiler true')]
  }
  expect(await run()).toEqual(['mocked', true])
  app.write({ 'a.test.ts': `${app.read('a.test.ts')}\n` })
  expect(await run()).toEqual(['mocked', false])

  // The file of a global mock is not auto-marked.
  app.write({ 'src/other.ts': MARKED })
  expect(await run()).toEqual(['real', true])
  app.write({ 'src/other.ts': 'export {}', 'src/helper.ts': `${app.read('src/helper.ts')} + ' again'` })
  expect(await run()).toEqual(['mocked again', true])
  expect((await run('src/dep.ts'))[0]).toBe('real again')
})

test('a run in which nothing fails loads no library', async () => {
  const script = `import { createRequire } from 'node:module'; import { assertCalled, isolated, stub } from 'ts-mockable/test'
    const loaded = () => Object.keys(createRequire(import.meta.url).cache).length > 0
    isolated(() => {
      const double = stub({ f() {} })
      double.f({ a: 1 })
      assertCalled(double, 'f', { args: [{ a: 1 }] })
      console.log(loaded())
      try { assertCalled(double, 'f', { args: [{ a: 2 }] }) } catch ({ message }) { console.log(loaded(), message) }
    })`
  expect(await project({ 'a.js': script }).ok('node a.js')).toMatch(/^false\ntrue Expected[^]*- +"a": 2/)
})
