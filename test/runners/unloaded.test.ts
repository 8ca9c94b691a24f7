// `globalMocks` entries with `load: false` and `loose: true`.
import { describe, expect, test } from 'vitest'
import { BUILD_HOSTS, projectFor } from '../support/hosts.ts'
import { project, readTree } from '../support/project.ts'
import { RUNNERS } from '../support/runners.ts'

const SOURCES = {
  'src/keys.ts': `if (!process.env.SHOP_KEY) throw new Error('SHOP_KEY is not set')
    export interface Key { text: string }
    export const key = (): string => 'real'
    export const bits: number = 256`,
  'src/editor.d.ts': `declare module 'editor' { export const window: { show(text: string): string; close(): void } }`,
  'mocks/keys.ts': `export const key = () => 'global'\nexport const bits = 8`,
  'mocks/editor.ts': `export const window = { show: (text: string) => 'shown ' + text }`,
  'mocks/empty.ts': 'export {}',
}
const unloaded = (by) => ({ by, load: false })
const globalMocks = {
  './src/keys.ts': unloaded('./mocks/keys.ts'),
  editor: unloaded('./mocks/editor.ts'),
  'not-installed': unloaded('./mocks/empty.ts'),
}

const APP = {
  ...SOURCES,
  'src/barrel.ts': `import 'not-installed'\nexport * from './keys.js'\nexport { key as renamed, type Key } from './keys.js'`,
  'src/plain.ts': `import { key, Key } from './keys.js'
    export const unmarked = (): Key['text'] => key()
    export const lazily = async () => (await import('./keys.js')).key()`,
  'src/marked.ts': `import { mockable } from 'ts-mockable'\nimport * as editor from 'editor'
    export const greet = () => mockable(editor).window.show('hi')`,
  'src/auto/sign.ts': `import { bits } from '../keys.js'\nimport { renamed } from '../barrel.js'
    export const sign = () => renamed() + bits`,
  'src/auto/disk.ts': `import fs, { readFileSync, writeFileSync } from 'node:fs'\nimport { readFile } from 'node:fs/promises'
    export async function roundTrip() {
      fs.mkdirSync('/nowhere', { recursive: true })
      writeFileSync('/nowhere/a', 'ke')
      await (await import('node:fs/promises')).appendFile('/nowhere/a', 'pt')
      return readFileSync('/nowhere/a', 'utf8') + (await readFile('/nowhere/a', 'utf8'))
    }`,
}

const TESTS = `import assert from 'node:assert'
  import { existsSync } from 'node:fs'
  import * as editor from 'editor'
  import { assertCalled, mock } from 'ts-mockable/test'
  import * as Keys from './src/keys.js'
  import { roundTrip } from './src/auto/disk.js'
  import { sign } from './src/auto/sign.js'
  import { greet } from './src/marked.js'
  import { lazily, unmarked } from './src/plain.js'
  api.test('the mock is imported in its place', async () => {
    assert.equal([unmarked(), await lazily(), greet(), sign()].join(), 'global,global,shown hi,global8')
    assertCalled(editor.window, 'show', { args: ['hi'] })
  })
  api.test('mock works on it', () => {
    mock(Keys, 'key', 'mocked').mock('bits', 1)
    mock(editor.window, 'show', 'mocked')
    assert.equal([sign(), greet()].join(), 'mocked1,mocked')
  })
  api.test('a loose entry answers', async () => assert.equal((await roundTrip()) + existsSync('/nowhere'), 'keptkeptfalse'))`

describe.each(RUNNERS)('under $name', (runner) => {
  const setUp = (route, files, entries = globalMocks) => {
    const loose = { 'node:fs': { by: 'memfs', loose: true } }
    const { command, ...config } = runner[route]({ auto: ['src/auto/**'], globalMocks: { ...entries, ...loose } })
    return [project({ ...APP, ...config, 'a.test.ts': `${runner.api}\n${TESTS}`, ...files }), command]
  }

  test.each(['text', 'AST'])('a module that cannot load is never loaded, by the %s route', async (route) => {
    // Under Jest's compiled route, `import()` would stay as it is.
    const required = (file) => [file, APP[file].replace('await import', 'require')]
    const isRequired = runner.name === 'Jest' && route === 'AST'
    const files = Object.fromEntries(isRequired ? ['src/plain.ts', 'src/auto/disk.ts'].map(required) : [])
    const [app, command] = setUp(route, files)
    const output = await app.ok(command)
    expect(runner.passed.exec(output)?.[1]).toBe('3')
    expect(output).not.toContain('ts-mockable:')
  })

  test("its mock is still checked against the original's types", async () => {
    const [app, command] = setUp('text', {
      'mocks/keys.ts': 'export const key = () => 1',
      'mocks/editor.ts': 'export const widow = {}\nexport const window = { show: () => 1 }',
    })
    const { status, output } = await app.run(command)
    expect(status).not.toBe(0)
    expect(output).toMatch(/TSM2002: The export "key"/)
    expect(output).toMatch(/TSM2002: The export "show" of the global mock ".*"\.window/)
    expect(output).toMatch(/TSM2001: The export "widow"/)
  })
})

test.each(BUILD_HOSTS.filter(({ name }) => /^(tspc|esbuild)$/.test(name)))(
  'in a production build with $name it changes nothing',
  async (host) => {
    const files = { ...SOURCES, 'src/main.ts': `import { key } from './keys.js'\nconsole.log(key())` }
    const [app, plain] = [projectFor(host, files, { globalMocks }), projectFor(host, files)]
    await Promise.all([app.ok(host.command), plain.ok(host.command)])
    expect(readTree(app.path('out'))).toEqual(readTree(plain.path('out')))
    expect(await app.ok(`node ${host.main}`, { SHOP_KEY: '1' })).toBe('real\n')
  },
)

test('errors about such a module point to `load: false`', async () => {
  const run = (globalMocks, files) => {
    const { command, ...config } = RUNNERS[0].text({ check: false, auto: ['src/**'], globalMocks })
    return project({ ...SOURCES, ...config, ...files }).run(command)
  }
  const husk = {
    'shell.cjs': `module.exports = '/path/to/the/binary'`,
    'mocks/shell.ts': `export const app = { quit() {} }`,
    'src/quit.ts': `import { app } from '../shell.cjs'\nexport const quit = () => app.quit()`,
    'a.test.ts': `import { test } from 'vitest'; import { mock } from 'ts-mockable/test'
      import * as Shell from './shell.cjs'; import { quit } from './src/quit.js'
      test('entry', quit); test('member', () => mock(Shell.app, 'quit')); test('module', () => mock(Shell, 'app'))`,
  }
  const [missing, string, wrong] = await Promise.all([
    run({ editor: './mocks/editor.ts' }, husk),
    run({ './shell.cjs': './mocks/shell.ts' }, husk),
    run({ editor: { by: './mocks/editor.ts', laod: false } }, husk),
  ])
  expect(missing.output).toContain('as with vscode, write { by: …, load: false }')
  expect(string.output.match(/^Error: ts-mockable: .*`load: false`/gm)).toHaveLength(3)
  expect(wrong.output).toContain('the option `globalMocks["editor"]` must be a path, or an object')
})
