import { expect, test } from 'vitest'
import { VITEST } from '../build/mailer.ts'
import { project } from '../support/project.ts'

const files = (load) => ({
  'at-load.js': `${load('{ mockable }', 'ts-mockable')}\nmockable(Math, { by: { abs: () => 0 } }).abs(-1)`,
  'load.test.js': `${load('subject', './at-load.js')}\ntest('loads', () => {})`,
  'lib/node_modules/published/index.js': `const { mockable } = require('ts-mockable')
    exports.abs = (n) => mockable(Math, { by: {} }).abs(n)`,
  'call.test.js': `${load('{ defmock, mockable }', 'ts-mockable')}
    ${load('{ execFileSync }', 'node:child_process')}
    ${load('published', './lib/node_modules/published/index.js')}
    const math = defmock(Math, { by: { abs: () => 0 } })
    test('by', () => void mockable(Math, { by: { abs: () => 0 } }).abs(-1))
    test('defmock', () => void math().abs(-1))
    test('no by', () => expect(mockable(Math).abs(-1)).toBe(1))
    test('a package', () => expect(published.abs(-1)).toBe(1))
    test('a production process', () => void execFileSync(process.execPath, ['at-load.js']))`,
})

const ESM = files((names, from) => `import ${names} from '${from}'`)
const PLUGIN = VITEST('', `{ projects: [{ test: { name: 'own', globals: true } }] }`)['vitest.config.mjs']

test.each([
  [
    'a separate vitest.config',
    'vitest run --globals',
    { ...ESM, 'vite.config.mjs': PLUGIN, 'vitest.config.mjs': 'export default {}' },
  ],
  ['a Vitest project', 'vitest run', { ...ESM, 'vite.config.mjs': PLUGIN }],
  ['Jest', 'jest', { ...files((names, from) => `const ${names} = require('${from}')`), 'package.json': { jest: {} } }],
])('a marker with `by` fails its test when %s lacks the plugin', async (_, command, contents) => {
  const app = project(contents)
  const reporter = command === 'jest' ? '--json' : '--reporter json'
  await app.run(`${command} ${reporter} --outputFile report.json`)
  const [call, load] = JSON.parse(app.read('report.json')).testResults.sort((a, b) => a.name.localeCompare(b.name))
  const told = expect.stringMatching(/ts-mockable: \w+\(\) .* in place of its `by`\. Add the ts-mockable plugin/)
  expect(load).toMatchObject({ status: 'failed', message: told })
  expect(call.assertionResults.map(({ failureMessages }) => failureMessages)).toEqual([[told], [told], [], [], []])
})

const UNTRANSFORMED = {
  // A global mock may use the test library, and production then loads it.
  'fake.js': `import { returns } from 'ts-mockable/test'\nexport const abs = () => (returns, 0)`,
  'app.js': `import { mockable } from 'ts-mockable'
    import * as Fake from './fake.js'
    export const abs = (n) => mockable(Math, { by: Fake }).abs(n)
    export const plain = (n) => mockable(Math).abs(n)`,
  'main.js': `import { abs } from './app.js'\nconsole.log(abs(-1))`,
}
const checks = (prelude) => `${prelude}
  import { execFileSync } from 'node:child_process'
  import { abs, plain } from './app.js'
  test('by', () => void abs(-1))
  test('no by', () => void plain(-1))
  test('a production process', () => void execFileSync(process.execPath, ['main.js']))`

test.each([
  ['Mocha', 'mocha -R tap checks.js', 'const test = it', /--require ts-mockable\/register/],
  ['Mocha in parallel', 'mocha -R tap --ui tdd --parallel --jobs 2 checks.js', '', /--require ts-mockable\/register/],
  ['node:test', 'node --test --test-reporter tap checks.js', `import test from 'node:test'`, /--import ts-mockable/],
  ['a node:test script', 'node --test-reporter tap checks.js', `import test from 'node:test'`, /--import ts-mockable/],
])('a marker with `by` fails its test under %s with no transform', async (_, command, prelude, advice) => {
  const { output } = await project({ ...UNTRANSFORMED, 'checks.js': checks(prelude) }).run(command)
  expect(output).toMatch(/not ok 1 (- )?by[^]*in place of its `by`[^]*# pass 2\n# fail 1/)
  expect(output).toMatch(advice)
})

test('production stays silent, though a global mock loads the test library', async () => {
  expect(await project(UNTRANSFORMED).ok('node main.js', { NODE_TEST_CONTEXT: 'child', NODE_ENV: 'test' })).toBe('1\n')
})
