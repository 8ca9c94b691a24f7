// `register` on each Node that loads modules in its own way: with hooks on a thread, and with `registerHooks`.
import assert from 'node:assert/strict'
import { projectAt, tarball, useNode } from '../compat-project.mjs'

const marked = (value) => `mockable(Math, { by: { abs: () => ${value} } }).abs(0)`

const FILES = {
  'package.json': { private: true, type: 'commonjs' },
  'tsconfig.json': { compilerOptions: { module: 'nodenext', types: [], paths: { '@/*': ['./src/*'] } } },
  'src/common.ts': `import { mockable } from 'ts-mockable'\nexport const common: number = ${marked(1)}`,
  'src/outer.mjs': `export * from './inner.mjs'`,
  'src/inner.mjs': `import { mockable } from 'ts-mockable'\nexport const inner = ${marked(2)}`,
  'src/modern.mts': `import { mockable } from 'ts-mockable'
    export { common } from '@/common'
    export const modern: number = ${marked(3)}`,
  'main.ts': `import { common } from '@/common'
    const isCached: boolean = require.resolve('@/common') in require.cache
    console.log(common, require('./src/outer.mjs').inner, isCached, require.main === module)`,
  'main.mts': `import { common, modern } from './src/modern.mjs'\nconsole.log(common, modern)`,
  'other-tool.mjs': `import { register } from 'node:module'
    register('data:text/javascript,export const load = (url, context, next) => next(url, context)')`,
}

function register(major) {
  const app = projectAt(`register-${major}`)
  app.write(FILES)
  // Under this alias, the compiler's code is in a package of another name.
  app.run(`npm install --save-dev ${tarball} node@${major} typescript@npm:@typescript/typescript6@6`)
  useNode(app, major)
  // Nothing else is printed: no notice of a deprecation.
  for (const flags of ['', '--no-deprecation --import ./other-tool.mjs']) {
    assert.equal(app.run(`node ${flags} --import ts-mockable/register main.ts`), '1 2 true true\n')
    assert.equal(app.run(`node ${flags} --import ts-mockable/register main.mts`), '1 3\n')
  }
}

export default Object.fromEntries([22, 24, 26].map((major) => [`register on Node ${major}`, () => register(major)]))
