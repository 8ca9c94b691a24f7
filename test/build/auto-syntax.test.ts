import { expect, test } from 'vitest'
import { hostsNamed, projectFor } from '../support/hosts.ts'
import { project } from '../support/project.ts'
import { VITEST } from './mailer.ts'

test('`auto` leaves alone what Vite, Node and the language read as syntax', async () => {
  const app = project({
    ...VITEST(`{ auto: ['src/**'] }`),
    'src/pages/a.ts': 'export const name = "a"',
    'src/exports.cjs': `const { join } = require('node:path')\nconst two = () => join('a', 'b')\nmodule.exports = { join, two }`,
    'src/use.ts': `
      export const pages = () => Object.keys(import.meta.glob('./pages/*.ts'))
      export const load = (name: string) => import(\`./pages/\${name}.ts\`)
      export const local = (secret: number) => eval('secret + 1')
      export const isMissing = () => typeof notDeclaredAnywhere === 'undefined'
      export function failure(holder: any) { try { holder.client.send() } catch (error) { return String(error) } }
      export function strict(this: unknown) { 'use strict'
        return String(this) }
      export const names = () => [{ handler: () => {} }.handler.name, new (class { field = class extends Map {} })().field.name]`,
    'a.test.ts': `
      import { expect, test } from 'vitest'
      import * as Use from './src/use.js'
      test('works', async () => {
        expect([Use.pages(), (await Use.load('a')).name, Use.local(1), Use.isMissing()]).toEqual([['./pages/a.ts'], 'a', 2, true])
        expect([Use.failure({ client: {} }), Use.names()]).toEqual(['TypeError: holder.client.send is not a function', ['handler', 'field']])
      })`,
    'tsconfig.json': { compilerOptions: { plugins: [{ transform: 'ts-mockable/transformer', auto: ['src/**'] }] } },
    'named.mjs': `import { join, two } from './src/exports.cjs'\nconsole.log(join('a'), two())`,
  })
  await app.ok('vitest run')
  expect(await app.ok('node --import ts-mockable/register named.mjs')).toBe('a a/b\n')
})

test('a file with no import or export runs as what it is', async () => {
  const app = project({
    ...VITEST(`{ auto: ['src/**'] }`),
    'tsconfig.json': { compilerOptions: { plugins: [{ transform: 'ts-mockable/transformer', auto: ['src/**'] }] } },
    'src/awaits.js': `const has = typeof require\nawait (async () => seen.push('awaits'))()\nawait [seen.push(typeof has)]`,
    'src/loops.ts': `typeof module\nfor await (const each of ['loops']) seen.push(each)`,
    'src/adapts.js': `if (typeof module === 'object') module.exports = String(1)\nseen.push('adapts')`,
    'src/named.cjs': `function await(text) { seen.push(text) }\nawait ('named')\nmodule.exports = 1`,
    'main.mjs': `globalThis.seen = []
      await import('./src/awaits.js'); await import('./src/loops.ts'); await import('./src/adapts.js')
      ;(await import('node:module')).createRequire(import.meta.url)('./src/named.cjs')
      console.log(seen.join())`,
    'a.test.ts': `import { test } from 'vitest'\ntest('runs', () => import('./main.mjs'))`,
  })
  for (const command of ['vitest run', 'node --import ts-mockable/register main.mjs'])
    expect(await app.ok(command)).toContain('awaits,string,loops,adapts,named')
})

test.each(hostsNamed('vite build', 'webpack'))('$name still finds an asset by its URL', async (host) => {
  const files = {
    'src/note.txt': 'x'.repeat(10_000),
    'src/main.ts': `import { readFileSync } from 'node:fs'\nconsole.log(readFileSync(new URL('./note.txt', import.meta.url)).length)`,
  }
  const app = projectFor(host, files, { enable: true, auto: ['src/**'] })
  await app.ok(host.command)
  if (host.name === 'vite build') expect(app.read(host.main)).toMatch(/new URL\("\.\/note\.txt", import\.meta\.url\)/)
  else expect(await app.ok(`node ${host.main}`)).toBe('10000\n')
})

const SUBJECT = `import { join } from 'node:path'
  export function stamp(text: string, now = Date.now(), { zone = text.trim() } = {}) { return now + zone }
  export class Stamps {
    made = Date.now()
    static first = stamp('a', 1).trim()
  }
const table = new Map<string, number>()
export function used(words: string[]) {
  for (const word of words.map((each) => each.trim())) table.set(word, (table.get(word) ?? 0) + 1)
  return table.size > 1 ? join(...table.keys()) : undefined
}
export const alsoUsed = (holder?: { list: string[] }) => holder?.list.join('').length
export function unused(word: string) {
  if (word) return word.trim()
  return Date.now()
}
`

test.each([
  [
    'Vitest',
    'vitest run --globals --coverage.enabled --coverage.reporter json-summary',
    (auto) => VITEST(`{ auto: ${auto} }`),
  ],
  [
    'Jest',
    'jest --coverage --coverageReporters json-summary',
    (auto) => ({
      'package.json': `{ "jest": { "preset": "ts-mockable/jest", "transform": { "ts$": ["ts-mockable/jest/transform", { "auto": ${auto} }] } } }`,
    }),
  ],
])('under %s, `auto` changes no figure of coverage', async (_, command, config) => {
  const summary = async (auto) => {
    const app = project({
      ...config(auto),
      'src/subject.ts': SUBJECT,
      'a.test.ts': `import { alsoUsed, used } from './src/subject.js'\ntest('t', () => void [used(['a', 'b']), alsoUsed({ list: [] })])`,
    })
    await app.ok(command)
    return JSON.parse(app.read('coverage/coverage-summary.json')).total
  }
  const [plain, auto] = await Promise.all([summary('[]'), summary('["src/**"]')])
  expect(plain.branches.total).toBeGreaterThan(3)
  expect(auto).toEqual(plain)
})
