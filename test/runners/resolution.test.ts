import { expect, test } from 'vitest'
import { project, tsconfig } from '../support/project.ts'

const source = (name) => `export const name: string = '${name}'`
const installed = (name) => ({ [`src/node_modules/${name}/index.js`]: `exports.name = 'package'` })

const FILES = {
  'tsconfig.json': tsconfig({
    baseUrl: 'src',
    ignoreDeprecations: '6.0',
    resolveJsonModule: true,
    paths: {
      '@data/*': ['../absent/*', '../data/*'],
      '@data/deep/*': ['deep/*'],
      settings: ['../data/settings.json'],
      replaced: ['deep/widget.js'],
      typed: ['../types/typed'],
    },
  }),
  'data/settings.json': { name: 'json' },
  'data/deep/widget.ts': source('shorter prefix'),
  'src/deep/widget.tsx': source('widget'),
  'src/config.ts': source('config'),
  'src/store/index.ts': source('store'),
  'src/redux/notes.md': '',
  'src/os.ts': source('os'),
  'types/typed.d.ts': 'export const name: string',
  ...Object.assign({}, ...['config', 'store', 'redux', 'replaced', 'typed'].map(installed)),
}

const EXPECTED = {
  '@data/settings.json': 'json',
  settings: 'json',
  '@data/deep/widget': 'widget',
  replaced: 'widget',
  config: 'config',
  store: 'store',
  redux: 'package',
  typed: 'package',
}

const main = (attributes) => {
  const imports = Object.entries(EXPECTED).map(([specifier, name], index) =>
    name === 'json'
      ? `import m${index} from '${specifier}' ${attributes}`
      : `import * as m${index} from '${specifier}'`,
  )
  return `${imports.join('\n')}
    import { EOL } from 'os'
    console.log([${imports.map((_, index) => `m${index}.name`)}, typeof EOL].join())`
}

test.each([
  ['Jest', 'commonjs', 'jest'],
  ['register', 'commonjs', 'node --import ts-mockable/register src/main.ts'],
  ['register', 'module', 'node --import ts-mockable/register src/main.ts'],
])('%s, in a %s package, follows `paths` and `baseUrl` as TypeScript does', async (_, type, command) => {
  const app = project({
    ...FILES,
    'package.json': { type, jest: { preset: 'ts-mockable/jest' } },
    'src/main.ts': main(type === 'module' ? `with { type: 'json' }` : ''),
    'main.test.ts': `test('loads', () => void require('./src/main.js'))`,
  })
  expect(await app.ok(command)).toContain(`${Object.values(EXPECTED)},string`)
  // What was learnt of the tsconfig is not kept past a change in it.
  app.write({ 'tsconfig.json': app.read('tsconfig.json').replace('"replaced"', '"other"') })
  expect(await app.ok(command)).toContain(`${Object.values({ ...EXPECTED, replaced: 'package' })},string`)
})
