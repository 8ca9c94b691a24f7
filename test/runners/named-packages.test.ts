import { expect, test } from 'vitest'
import { project } from '../support/project.ts'
import { RUNNERS } from '../support/runners.ts'

const installed = (name, manifest, files) =>
  Object.fromEntries(
    Object.entries({ 'package.json': { name, main: 'index.js', ...manifest }, ...files }).map(([file, content]) => [
      `app/node_modules/${name}/${file}`,
      content,
    ]),
  )
const ESM = { type: 'module' }
const NOW = { 'index.js': 'export const now = () => Date.now()' }
const PACKAGES = {
  ...installed('@acme/time', ESM, NOW),
  ...installed('outer', { ...ESM, dependencies: { middle: '1' } }, { 'index.js': `export * from 'middle'` }),
  ...installed('middle', { ...ESM, dependencies: { inner: '1' } }, { 'index.js': `export * from 'inner'` }),
  ...installed('inner', ESM, NOW),
  ...installed('by-regexp', ESM, NOW),
  ...installed(
    'several',
    {},
    { 'index.js': `exports.now = require('./now')`, 'now.js': 'module.exports = () => Date.now()' },
  ),
  ...installed('single', {}, { 'index.js': `require('node:os')\nexports.now = () => Date.now()` }),
  ...installed('requirer', { dependencies: { single: '1' } }, { 'index.js': `exports.now = require('single').now` }),
}

/** Runs a test that each of the imported packages sees the clock. */
function run(runnerName, named, imported, edit = (files) => files) {
  const runner = RUNNERS.find(({ name }) => name === runnerName)
  const { command, ...files } = runner.text({
    auto: ['app/*.ts', ...named.map((name) => `app/node_modules/${name}/**`)],
  })
  return project({
    ...edit(files),
    ...PACKAGES,
    'app/main.ts': `${imported.map((name, index) => `import { now as now${index} } from '${name}'`).join('\n')}
      export const times = () => [${imported.map((_, index) => `now${index}()`)}]`,
    'a.test.ts': `${runner.api}
      import assert from 'node:assert/strict'
      import { clock } from 'ts-mockable/test'
      import { times } from './app/main.js'
      api.test('times', () => {
        clock({ now: 1000 })
        assert.equal(times().join(), '${imported.map(() => 1000)}')
      })`,
  }).run(command)
}

const NAMED = ['@acme', 'inner', 'several', 'single']
const IMPORTED = ['@acme/time', 'outer', 'several', 'requirer']
const PASSED = { status: 0, output: expect.not.stringContaining('ts-mockable:') }

test('node:test marks a scope, CommonJS, and what other packages load', async () => {
  expect(await run('node:test', NAMED, IMPORTED)).toMatchObject(PASSED)
})

test('Jest refuses packages that it ignores, and marks them once its config is as the message says', async () => {
  const { status, output } = await run('Jest', NAMED, IMPORTED)
  expect(status).toBe(1)
  expect(output).toMatch(/`auto` names @acme\/time, inner, several, single, which Jest does not .*`packages: true`/)
  const [, pattern] = /transformIgnorePatterns: \['(.*?)'\]/.exec(output)
  const mended = await run('Jest', NAMED, ['@acme/time', 'inner', 'several', 'requirer'], (files) => {
    const { jest } = files['package.json']
    jest.transform = { '\\.[jt]s$': Object.values(jest.transform)[0] }
    jest.transformIgnorePatterns = [pattern]
    return files
  })
  expect(mended).toMatchObject(PASSED)
})

test('Vitest marks a scope, what other packages import, one file of CommonJS, and a match of a RegExp', async () => {
  const withRegExp = (files) => ({
    ...files,
    'vitest.config.mjs': files['vitest.config.mjs'].replace('"auto":[', '"auto":[/node_modules\\/by-\\w+/,'),
  })
  const imported = ['@acme/time', 'outer', 'single', 'by-regexp']
  expect(await run('Vitest', ['@acme', 'inner', 'single'], imported, withRegExp)).toMatchObject(PASSED)
})

test('Vitest refuses CommonJS of several files', async () => {
  const { status, output } = await run('Vitest', ['several'], ['several'])
  expect(status).toBe(1)
  expect(output).toMatch(/includes app\/node_modules\/several\/now.js, but .* with `require`.*`packages: true`/)
})

test('Vitest tells of a CommonJS package that requires a named one', async () => {
  const { output } = await run('Vitest', ['single'], ['requirer'])
  expect(output).toMatch(/names single, but the copy that requirer loads is not marked.*`packages: true`/)
})
