import { describe, expect, test } from 'vitest'
import { BUILD_HOSTS, hostsNamed, projectFor } from '../support/hosts.ts'
import { project, tsconfig } from '../support/project.ts'
import { GOOD_MOCK, MAILER, MAIN, MAIN_TEST, mailerApp, VITEST, WRONG_MOCK } from './mailer.ts'

const HOSTS = BUILD_HOSTS.filter(({ name }) => !name.startsWith('tspc,'))

function expectRefusal({ status, output }) {
  expect(status).not.toBe(0)
  expect(output).toMatch(/src\/main\.ts[:(]5[:,]1[23]/)
  expect(output).toMatch(
    /TSM2001: The export "sned" of the global mock FakeMailer does not exist in Mailer\. Did you mean "send"\?/,
  )
  expect(output).toMatch(
    /TSM2002: The export "verify"[^]*original: \(to: string\) => boolean\s+mock: +\(to: number\) => boolean/,
  )
}

describe.each(HOSTS)('under $name', (host) => {
  test.each([false, true])(
    'a wrong global mock fails the build with every problem named (enable: %s)',
    async (enable) => {
      const second = { 'src/second.ts': MAIN, 'src/main.ts': `${MAIN}import './second.js'\n` }
      const result = await projectFor(host, { ...mailerApp(WRONG_MOCK), ...second }, { enable }).run(host.command)
      expectRefusal(result)
      expect(result.output).toMatch(/src\/second\.ts[:(]5/)
    },
  )

  test('a marker that cannot be erased fails the build', async () => {
    const files = {
      'src/main.ts': `export interface Erased {}\nimport { mockable } from 'ts-mockable'\nconsole.log([1].map((n) => n, mockable))\n`,
    }
    const { status, output } = await projectFor(host, files).run(host.command)
    expect(status).not.toBe(0)
    expect(output).toMatch(/src\/main\.ts[:(]3[:,]3[01]/)
    expect(output).toContain('TSM1001: mockable is used as a value')
  })

  test('an option of the wrong type fails the build', async () => {
    const { status, output } = await projectFor(host, mailerApp(), { enable: 'false' }).run(host.command)
    expect(status).not.toBe(0)
    expect(output).toContain('the option `enable` must be true or false, without quotes, but it is "false"')
  })

  test.runIf(host.bundles)("a production build works when the mock's file is absent", async () => {
    const app = projectFor(host, mailerApp(), { globalMocks: { 'node:os': './mocks/os.ts' } })
    app.remove('mocks')
    await app.ok(host.command)
    expect(await app.ok(`node ${host.main}`)).toBe('real ada\n')
  })
})

describe.each(hostsNamed('tspc', 'esbuild'))('the check, under $name', (host) => {
  test('with strictArity, wants as many parameters', async () => {
    const files = mailerApp(`export const send = (to: string) => to`)
    await projectFor(host, files).ok(host.command)
    const { status, output } = await projectFor(host, files, { strictArity: true }).run(host.command)
    expect(status).not.toBe(0)
    expect(output).toContain('TSM2003: The export "send" of the global mock FakeMailer has 1 of the 2 parameters')
  })

  test('accepts what the types accept: literals, classes, generics, built-ins and untyped originals', async () => {
    const main = `
      import fs from 'node:fs'
      import { mockable } from 'ts-mockable'
      import * as Lib from './lib.js'
      import * as Fake from './fake.js'
      class FakeStore { private calls = 0; get() { return ++this.calls } }
      const untyped: any = {}
      export const uses = () => [
        mockable(Lib, { by: Fake }).first([1]),
        mockable(Lib, { by: { mode: 'safe', first: (items) => items[0] } }).mode,
        mockable(new Lib.Store(), { by: new FakeStore() }).get(),
        mockable(Lib.Store, { by: class { static open = () => new Lib.Store(); get = () => 1 } }).open(),
        mockable(fs, { by: { existsSync: () => true } }).existsSync('a'),
        mockable(untyped, { by: Fake }).anything(),
      ]`
    const lib = `export const limit = 10\nexport let mode: 'fast' | 'safe' = 'fast'\nexport const first = <T>(items: T[]): T | undefined => items[0]\nexport class Store { static open = () => new Store(); get() { return 0 } }`
    const fake = `export interface Extra {}\nexport const limit = 1\nexport const first = <T>(items: T[]) => items.at(-1)`
    await projectFor(host, { 'src/main.ts': main, 'src/lib.ts': lib, 'src/fake.ts': fake }).ok(host.command)
  })
})

test('with `check` off, a wrong mock is still refused at its first use', async () => {
  const [host] = hostsNamed('esbuild')
  const app = projectFor(host, mailerApp(WRONG_MOCK), { enable: true, check: false })
  await app.ok(host.command)
  const { status, output } = await app.run(`node ${host.main}`)
  expect(status).not.toBe(0)
  expect(output).toMatch(
    /global mock used at src\/main\.ts:5 has exports that the original lacks[^]*"sned"\. Did you mean "send"\?/,
  )
})

test('plain `tsc --noEmit` passes a partial mock, and names the export and the call site of a wrong one', async () => {
  const app = project({ ...mailerApp(), 'tsconfig.json': tsconfig() })
  await app.ok('tsc --noEmit')
  for (const [name, mock] of [
    ['sned', `${GOOD_MOCK}export const sned = 1`],
    ['verify', 'export const verify = (to: number) => to > 0'],
  ]) {
    app.write({ 'mocks/mailer.ts': mock })
    const { status, output } = await app.run('tsc --noEmit')
    expect(status).not.toBe(0)
    expect(output).toMatch(new RegExp(`src/main\\.ts\\(5,[^]*Types of property '${name}' are incompatible`))
  }
})

test('`tspc --noEmit` reports our own errors too', async () => {
  expectRefusal(await projectFor(hostsNamed('tspc')[0], mailerApp(WRONG_MOCK)).run('tspc --noEmit'))
})

test.each([
  ['Vitest', 'vitest run --experimental.fsModuleCache', { ...VITEST(), ...MAIN_TEST }],
  [
    'Jest',
    'jest',
    {
      'package.json': { jest: { preset: 'ts-mockable/jest' } },
      'main.test.ts': `test('loads', () => void require('./src/main.js'))`,
    },
  ],
  ['register', 'node --import ts-mockable/register src/main.ts', {}],
])('%s passes a partial mock, and refuses it once it is wrong, whatever was cached', async (_, command, files) => {
  const app = project({ ...mailerApp(), 'tsconfig.json': tsconfig(), ...files })
  expect(await app.ok(command)).toContain('fake ada')
  app.write({ 'mocks/mailer.ts': WRONG_MOCK })
  expectRefusal(await app.run(command))
  app.write({ 'mocks/mailer.ts': GOOD_MOCK, 'src/mailer.ts': MAILER.replace('send', 'deliver') })
  expect((await app.run(command)).output).toContain('TSM2001: The export "send"')
})

test('the check follows `paths`, and reads a referenced project that was never built', async () => {
  const [host] = hostsNamed('vite build')
  const app = projectFor(host, {
    'tsconfig.json': { files: [], references: [{ path: './tsconfig.app.json' }] },
    'tsconfig.app.json': {
      ...tsconfig({ paths: { '@mocks/*': ['./mocks/*'] } }, ['src', 'mocks']),
      references: [{ path: './lib' }],
    },
    'lib/tsconfig.json': tsconfig({ composite: true }, ['*.ts']),
    'lib/mailer.ts': MAILER,
    'mocks/mailer.ts': WRONG_MOCK,
    'src/main.ts': MAIN.replace('./mailer.js', '../lib/mailer.js').replace('../mocks/mailer.js', '@mocks/mailer'),
  })
  expectRefusal(await app.run(host.command))
})

test('a fake class needs the public members of its original, and not the private ones', async () => {
  const check = (members) =>
    project({
      'tsconfig.json': tsconfig({
        plugins: [{ transform: 'ts-mockable/transformer', globalMocks: { './src/db.ts': './src/fake.ts' } }],
      }),
      'src/db.ts': `export class Db { #pool = 1; private tries = 0; constructor(url: string) {} find(id: number) { return 'real' } static open() {} }`,
      'src/fake.ts': `export class Db { ${members} }`,
    }).run('ts-mockable check')
  const results = await Promise.all(
    [
      `find() { return '' } static open() {}`,
      `find() { return 1 } static open() {}`,
      `static open() {}`,
      `find() { return '' }`,
      `constructor(url: number) {} find() { return '' } static open() {}`,
    ].map(check),
  )
  expect(results.map(({ status, output }) => status && /TSM\d+/.exec(output)[0])).toEqual([
    0,
    ...Array(4).fill('TSM2002'),
  ])
})
