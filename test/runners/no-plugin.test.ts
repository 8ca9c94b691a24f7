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
