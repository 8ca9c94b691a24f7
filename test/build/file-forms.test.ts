import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { BUILD_HOSTS, ERASE_HOSTS, hostsNamed, projectFor } from '../support/hosts.ts'
import { project, readTree, ROOT, tsconfig } from '../support/project.ts'
import { MAILER, MAIN, mailerApp } from './mailer.ts'

const MODES = [false, true]
const ODD_NAME = `we"ird 'na\`me\${x} é 日本`

const moduleText = (label) =>
  `export interface Erased {}\nimport { mockable } from 'ts-mockable'\nimport * as Почта from '../mailer.js'\nimport * as Fäke from '../../mocks/mailer.js'\nexport const run = () => ['😀😀', mockable(Почта, { by: Fäke }).send('${label}')]\n`

describe.each(hostsNamed('tspc', '@rollup/plugin-typescript', 'rollup', 'vite build', 'esbuild'))(
  'under $name',
  (host) => {
    test.each(MODES)(
      'odd encodings, names and tsconfigs give the same result as clean ones (enable: %s)',
      async (enable) => {
        const forms = {
          clean: moduleText('clean'),
          bom: `\uFEFF${moduleText('bom')}`,
          crlf: moduleText('crlf').replaceAll('\n', '\r\n'),
          [ODD_NAME]: moduleText('odd'),
          // Only the compiler reads UTF-16.
          ...(host.route === 'ast' && { utf16: Buffer.from(`\uFEFF${moduleText('utf16')}`, 'utf16le') }),
        }
        const names = Object.keys(forms)
        const main = `${names.map((name, index) => `import { run as run${index} } from ${JSON.stringify(`./forms/${name}.js`)}`).join('\n')}
      import { history, isolated } from 'ts-mockable/test'
      import * as Mailer from './mailer.js'
      console.log(JSON.stringify(isolated(() => [[${names.map((_, index) => `run${index}()`)}], history(Mailer).map(({ site }) => site)])))`
        const files = {
          ...mailerApp(),
          ...Object.fromEntries(names.map((name) => [`src/forms/${name}.ts`, forms[name]])),
          'src/main.ts': main,
        }
        const app = projectFor(host, files, { enable }, { name: "a project's dir é " })
        app.write({
          'base.json': app.read('tsconfig.json'),
          'tsconfig.json': '\uFEFF// A comment.\r\n{ "extends": "./base.json", /* More. */ }',
        })
        await app.ok(host.command)
        const [results, sites] = JSON.parse(await app.ok(`node ${host.main}`))
        expect(results).toEqual(
          names.map((name) => ['😀😀', `${enable ? 'fake' : 'real'} ${name === ODD_NAME ? 'odd' : name}`]),
        )
        expect(sites).toEqual(enable ? names.map((name) => `src/forms/${name}.ts:5`) : [])
      },
    )
  },
)

test('a backslash in a path stays text', async () => {
  const app = project({
    ...mailerApp(),
    'src/a\\u0041.ts': `${MAIN}import { history, isolated } from 'ts-mockable/test'\nisolated(() => console.log(mockable(Mailer).send('') && history(Mailer)[0].site))`,
    'build.mjs': `
      import { build } from 'esbuild'
      import { rollup } from 'rollup'
      import mockable from 'ts-mockable/rollup'
      let code
      const keep = { name: 'keep', transform: (text) => ((code = text), '') }
      await rollup({ input: process.cwd() + '/src/a\\\\u0041.ts', plugins: [mockable({ enable: true }), keep] })
      await build({ stdin: { contents: code, loader: 'ts', resolveDir: 'src' }, bundle: true, packages: 'external', format: 'esm', outfile: 'out.js' })`,
  })
  expect(await app.ok('node build.mjs && node out.js')).toBe('fake ada\nsrc/a\\u0041.ts:7\n')
})

describe.each(hostsNamed('tspc', 'esbuild'))('the head of a TSX file, under $name', (host) => {
  const body = `import { mockable } from 'ts-mockable'
import * as Mailer from './mailer.js'
declare global { namespace JSX { interface IntrinsicElements { p: object } } }
const h = (tag: string, _: unknown, text: string) => tag + ': ' + text
console.log(<p>{mockable(Mailer).send('ada')}</p>)
`
  test.each(
    MODES.flatMap((enable) => [
      [enable, `'use client'\n`],
      [enable, ''],
    ]),
  )('survives and takes effect (enable: %s, directive: %j)', async (enable, directive) => {
    const source = `#!/usr/bin/env node\n/*! Licence: MIT */\n/** @jsx h */\n${directive}${body}`
    const app = projectFor(
      host,
      { 'src/mailer.ts': MAILER, 'src/main.tsx': source },
      { enable },
      { compilerOptions: { jsx: 'react' } },
    )
    if (host.bundles) app.write({ 'build.mjs': app.read('build.mjs').replace('main.ts', 'main.tsx') })
    await app.ok(host.command)
    const output = app.read(host.main)
    expect(output.match(/Licence: MIT/g)).toHaveLength(1)
    if (directive) expect(output.replace(/^#!.*|\/\*[^]*?\*\//g, '').trim()).toMatch(/^['"]use client['"]/)
    expect(await app.ok(`chmod +x ${host.main} && ./${host.main}`)).toBe('p: real ada\n')
  })
})

describe.each([...BUILD_HOSTS, ...ERASE_HOSTS].filter(({ name }) => !/verbatim/.test(name)))('under $name', (host) => {
  const main = `${MAIN.replace(/console.*\n/, '')}function fail() {
  mockable(
    Mailer,
    { by: FakeMailer },
  ).send('ada'); throw new Error('on line 9')
}
fail()
`
  test.each(ERASE_HOSTS.includes(host) ? [false] : MODES)(
    'a stack gives the source line after a marker of several lines (enable: %s)',
    async (enable) => {
      const app = projectFor(
        host,
        { ...mailerApp(), 'src/main.ts': main },
        { enable },
        { compilerOptions: { sourceMap: true } },
      )
      await app.ok(host.command)
      const { output } = await app.run(`node --enable-source-maps ${host.main}`)
      expect(output).toMatch(/Error: on line 9\n\s+at fail \(.*src\/main\.ts:9:24\)\n.*src\/main\.ts:11:1/)
    },
  )
})

test('a file with no marker is untouched, and the compiler is not even loaded', async () => {
  const app = project({
    'src/main.ts': 'const mockable = <T>(value: T) => value\nconsole.log(mockable(Math).abs(-1))',
    'build.mjs': `
      import { createRequire } from 'node:module'
      import { build } from 'vite'
      import mockable from 'ts-mockable/vite'
      for (const [outDir, plugins] of [['with', [mockable()]], ['without', []]]) await build({ logLevel: 'silent', plugins, build: { ssr: 'src/main.ts', outDir } })
      console.log(Object.keys(createRequire(import.meta.url).cache).filter((path) => path.includes('/typescript/')))`,
  })
  expect(await app.ok('node build.mjs')).toBe('[]\n')
  expect(readTree(app.path('with'))).toEqual(readTree(app.path('without')))
})

describe.each(hostsNamed('tspc, CommonJS', 'esbuild'))('under $name', (host) => {
  const REQUIRES = {
    'src/a.cts': `const { mockable: m } = require('ts-mockable')\nconst os = require('node:os'), Fake = require('../mocks/os.cjs')\nexports.a = () => m(os, { by: Fake }).EOL`,
    'src/b.cts': `import T = require('ts-mockable')\nimport os = require('node:os')\nexport = () => T.mockable(os, { by: { EOL: 'b' } }).EOL`,
    'src/c.cts': `exports.c = () => require('ts-mockable').mockable(require('node:os'), { by: { EOL: 'c' } }).EOL`,
    'mocks/os.cts': `exports.EOL = 'a'`,
    'src/main.ts': `console.log(JSON.stringify([require('./a.cjs').a(), require('./b.cjs')(), require('./c.cjs').c()]))`,
    'package.json': { type: 'commonjs' },
  }

  test.each(MODES)('markers are found through require (enable: %s)', async (enable) => {
    const app = projectFor(host, REQUIRES, { enable }, { include: ['src', 'mocks'] })
    if (host.bundles) app.write({ 'build.mjs': app.read('build.mjs').replace("'esm'", "'cjs'") })
    await app.ok(host.command)
    if (!enable) app.remove('node_modules', 'out/mocks')
    expect(JSON.parse(await app.ok(`node ${host.main}`))).toEqual(enable ? ['a', 'b', 'c'] : ['\n', '\n', '\n'])
  })
})

test.each(hostsNamed('tspc', 'esbuild'))('`include` and `exclude` choose the files, under $name', async (host) => {
  const files = {
    ...mailerApp(),
    'src/a.ts': MAIN,
    'src/b.ts': MAIN,
    'src/main.ts': `import './a.js'\nimport './b.js'\n${MAIN}`,
  }
  const app = projectFor(host, files, { enable: true, include: ['src/{a,b}.ts'], exclude: ['**/b.ts'] })
  await app.ok(host.command)
  expect(await app.ok(`node ${host.main}`)).toBe('fake ada\nreal ada\nreal ada\n')
})

test('left untransformed, a marker returns its target', async () => {
  const app = project({ ...mailerApp(), 'tsconfig.json': tsconfig() })
  expect(await app.ok('tsc && node out/src/main.js')).toBe('real ada\n')
})

test('the AST route works after another transformer has changed the file', async () => {
  const [host] = hostsNamed('tspc')
  const app = projectFor(host, {
    ...mailerApp(),
    'upper.cjs': `module.exports = (_, __, { ts }) => (context) => {
      const visit = (node) => ts.isStringLiteral(node) && node.text === 'ada' ? ts.factory.createStringLiteral('ADA') : ts.visitEachChild(node, visit, context)
      return visit
    }`,
    'tsconfig.json': tsconfig({ plugins: [{ transform: './upper.cjs' }, { transform: 'ts-mockable/transformer' }] }),
  })
  await app.ok(host.command)
  app.remove('node_modules', 'out/mocks')
  expect(await app.ok(`node ${host.main}`)).toBe('real ADA\n')
})

test("the AST route reads nodes with the host's own copy of the compiler, and loads no other", async () => {
  const [host] = hostsNamed('@rollup/plugin-typescript')
  const app = projectFor(host, mailerApp(), { enable: true })
  cpSync(join(ROOT, 'node_modules/typescript'), app.path('other/typescript'), { recursive: true })
  const prelude = `
    import { createRequire } from 'node:module'
    const require = createRequire(import.meta.url)
    const other = require('./other/typescript')
    // Ours must not be touched from here on.
    require.cache[require.resolve('typescript')].exports = {}`
  app.write({
    'rollup.config.mjs':
      prelude + app.read('rollup.config.mjs').replace('typescript({', 'typescript({ typescript: other,'),
  })
  await app.ok(host.command)
  expect(await app.ok(`node ${host.main}`)).toBe('fake ada\n')
})
