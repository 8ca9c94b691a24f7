import { cpSync, mkdirSync, symlinkSync } from 'node:fs'
import Module from 'node:module'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { project, ROOT, tsconfig } from '../support/project.ts'

const REGISTER = 'node --import ts-mockable/register'
// Node 22.12 calls `require` of an ES module experimental.
const QUIET = { NODE_OPTIONS: '--disable-warning=ExperimentalWarning' }
const marked = (value) => `mockable(Math, { by: { abs: () => ${value} } }).abs(0)`

test('register works where TypeScript is installed under another name, also for code that requires it first', async () => {
  const app = project(
    {
      'package.json': { type: 'commonjs' },
      'tsconfig.json': tsconfig({ types: [], plugins: [{ transform: 'ts-mockable/transformer', check: false }] }),
      'node_modules/typescript/index.js': `module.exports = require('compiler')`,
      'node_modules/compiler/package.json': { main: 'lib/typescript.js' },
      'main.cjs': `console.log(typeof require('typescript').version, require('./a.ts').a)`,
      'a.ts': `import { mockable } from 'ts-mockable'\nexport const a: number = ${marked(1)}`,
    },
    { linked: false },
  )
  const installed = (path) => join(ROOT, 'node_modules', path)
  cpSync(installed('typescript/lib/typescript.js'), app.path('node_modules/compiler/lib/typescript.js'))
  cpSync(installed('ts-mockable'), app.path('node_modules/ts-mockable'), { recursive: true })
  mkdirSync(app.path('node_modules/ts-mockable/node_modules'), { recursive: true })
  for (const name of ['@jest', '@jridgewell', 'magic-string', 'picomatch', 'pretty-format'])
    symlinkSync(installed(name), app.path(`node_modules/ts-mockable/node_modules/${name}`), 'junction')
  // With an empty cache, and then with the options known but a file to compile.
  expect(await app.ok(`${REGISTER} main.cjs`)).toBe('string 1\n')
  app.write({ 'a.ts': app.read('a.ts').replace('=> 1', '=> 2') })
  expect(await app.ok(`${REGISTER} main.cjs`)).toBe('string 2\n')
})

test('under register, CommonJS TypeScript has the real `require`, and each file runs once', async () => {
  const app = project({
    'package.json': { type: 'commonjs' },
    'tsconfig.json': tsconfig({ plugins: [{ transform: 'ts-mockable/transformer', check: false }] }),
    'main.ts': `#!/usr/bin/env node
      import { mockable } from 'ts-mockable'
      export const early: string = 'early'
      const { cycle } = require('./cycle')
      const first = require('./fresh').fresh
      delete require.cache[require.resolve('./fresh')]
      const isFresh = require('./fresh').fresh !== first
      const { outer } = require('./esm/outer.mjs')
      console.log(require.main === module, cycle, isFresh, outer, ${marked(1)})
      void require('./esm/later.cjs').then(({ named }: any) => console.log(named === require('./fresh').fresh))`,
    'cycle.ts': `export const cycle: string = require('./main').early`,
    'fresh.ts': `export const fresh: object = {}`,
    'esm/outer.mjs': `import { inner } from './inner.mjs'\nexport const outer = 'outer ' + inner`,
    'esm/inner.mjs': `export const inner = 2`,
    'esm/later.cjs': `module.exports = import('./named.mjs')`,
    'esm/named.mjs': `export { fresh as named } from '../fresh.ts'`,
  })
  expect(await app.ok(`${REGISTER} main.ts`, QUIET)).toBe('true early true outer 2 1\ntrue\n')
})

test('a marker behind a required ES module works, or is warned of where Node hides it from us', async () => {
  const app = project({
    'main.cts': `console.log('answer', require('./outer.mjs').inner as number)`,
    'outer.mjs': `export * from './inner.mjs'`,
    'inner.mjs': `import { mockable } from 'ts-mockable'\nexport const inner = ${marked(2)}`,
  })
  expect(await app.ok(`${REGISTER} main.cts`, QUIET)).toMatch(
    'registerHooks' in Module ? /^answer 2\n$/ : /reaches the calls in inner\.mjs.*Load outer\.mjs with `import\(\)`/,
  )
})
