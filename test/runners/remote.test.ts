import { symlinkSync } from 'node:fs'
import { expect, test } from 'vitest'
import { BUILD_HOSTS, projectFor } from '../support/hosts.ts'
import { builtProject, serve, SUITE } from '../support/remote.ts'
import { RUNNERS } from '../support/runners.ts'

const [VITEST, JEST, NODE] = RUNNERS

const PLAYWRIGHT = {
  name: 'Playwright',
  api: `import { test } from 'ts-mockable/playwright'
    const api = { test, describe: test.describe, together: (title, body) => test.describe(title, () => body(test)) }`,
  passed: /(\d+) passed/,
  text: () => ({ command: 'playwright test --reporter line --timeout 100000' }),
}

const MODES = [
  [VITEST, 'markers', 'tspc', ' --testTimeout 100000'],
  [VITEST, 'auto', 'bundle', ' --testTimeout 100000 --pool threads'],
  [JEST, 'auto', 'tspc', ' --testTimeout 100000'],
  [NODE, 'markers', 'bundle', ''],
  [PLAYWRIGHT, 'markers', 'tspc', ''],
].map(([runner, marking, by, flags]) => ({ name: runner.name, runner, marking, by, flags }))

test.each(MODES)(
  'mocks cross processes under $name, with $marking, built as $by',
  async ({ runner, marking, by, flags }) => {
    const isAuto = marking === 'auto'
    const { command, ...config } = runner.text({ packages: runner === JEST })
    const suite = `${runner.api}\n${SUITE}\nremoteTests(api, { isAuto: ${isAuto} })`
    const app = await builtProject({ ...config, 'a.test.ts': suite }, { by, isAuto })
    const server = await serve(app)
    // A test that blocks its thread, as execFileSync does, would hold up the functions of the others.
    app.write({
      'client.ts': `${app.read('client.ts')}\nimport { configure } from 'ts-mockable/test'\nconfigure({ remoteTimeout: 90_000 })`,
    })
    const output = await app.ok(command + flags, server.env)
    expect(Number(runner.passed.exec(output)?.[1])).toBeGreaterThan(29)
    expect(output).not.toContain('ts-mockable:')
    expect((await server.stop()).output).not.toContain('ts-mockable:')
  },
)

test.each(BUILD_HOSTS)(
  'a test build by $name says where the targets of markers and of `auto` are from',
  async (host) => {
    const app = projectFor(
      host,
      {
        'src/lib.ts': `export const limit = 1\nexport const named = () => 'real'\nexport default () => 'real'`,
        'src/auto/use.ts': `import { named } from '../lib.js'
        import * as Lib from '../lib.js'
        export const own = () => 'real'
        export const byAuto = () => [named(), Lib.default(), Lib.limit, own()]`,
        'src/main.ts': `import { defmock, mockable } from 'ts-mockable'
        import { byAuto } from './auto/use.js'
        import unnamed, { limit, named } from './lib.js'
        import * as Lib from './lib.js'
        const lib = defmock(Lib)
        const kept = mockable(Lib)
        export const own = () => 'real'
        const byHand = () => [mockable(named)(), mockable(unnamed)(), mockable(limit), lib().named(), kept.named(), mockable(own)()]
        console.log((process.argv[2] === 'auto' ? byAuto() : byHand()).join())`,
        'test.mjs': `import { execFileSync } from 'node:child_process'
        import { callCount, isolated, mock, remote, scopeEnv } from 'ts-mockable/test'
        for (const [how, file] of [['hand', 'src/main.ts'], ['auto', 'src/auto/use.ts']]) isolated(() => {
          const Lib = remote('src/lib.ts')
          mock(Lib, 'named', 'a').mock('default', 'b').mock('limit', 2)
          mock(remote(file), 'own', 'c')
          execFileSync(process.execPath, ['${host.main}', how], { env: scopeEnv(), stdio: 'inherit' })
          console.log(callCount(Lib, 'named'))
        })`,
      },
      { enable: true, auto: ['src/auto/**'], record: 'spied' },
    )
    await app.ok(host.command)
    expect(await app.ok('node test.mjs')).toBe('a,b,2,a,a,c\n3\na,b,2,c\n1\n')
  },
)

test('a call from a file that `auto` leaves out is told, but not one from a file that has yet to load', async () => {
  const [tspc] = BUILD_HOSTS
  const uses = (name) => `import { ${name} } from '../lib.js'\nexport const run = () => ${name}()`
  const files = {
    'src/lib.ts': 'export const outside = () => 1\nexport const unloaded = () => 2',
    'src/auto/loaded.ts': 'export const nothing = () => {}',
    'src/other/late.ts': uses('unloaded'),
    'src/plain/use.ts': uses('outside'),
    'src/main.ts': `import './auto/loaded.js'\nimport { run } from './plain/use.js'\nrun()`,
    'test.mjs': `import { execFileSync } from 'node:child_process'
      import { isolated, mock, remote, scopeEnv } from 'ts-mockable/test'
      isolated(() => {
        mock(remote('src/lib.ts'), 'outside', 0).mock('unloaded', 0)
        execFileSync(process.execPath, ['${tspc.main}'], { env: scopeEnv() })
      })`,
  }
  const app = projectFor(tspc, files, { enable: true, auto: ['src/auto/**', './src/other/late.ts'] })
  await app.ok(tspc.command)
  const output = await app.ok('node test.mjs')
  expect(output).toContain('the code uses outside at src/plain/use.ts:2, where it has no marker')
  expect(output).not.toContain('unloaded')
})

test("a test is told of a workspace's source named in place of its build, and of a date that has no marker", async () => {
  const [tspc] = BUILD_HOSTS
  const files = {
    '../core/package.json': { name: 'core', type: 'module', exports: './dist/index.js' },
    '../core/src/index.ts': 'export const price = () => 1',
    '../core/dist/index.js': 'export const price = () => 1',
    '../core/dist/index.d.ts': 'export declare const price: () => number',
    'src/main.ts': `import { price } from 'core'\nimport { mockable } from 'ts-mockable'\nconsole.log(mockable(price)(), Date.now() > 0)`,
    'test.mjs': `import { execFileSync } from 'node:child_process'
      import { clock, isolated, mock, remote, scopeEnv } from 'ts-mockable/test'
      for (const id of ['../core/src/index.ts', 'core']) isolated(() => {
        mock(remote(id), 'price', 2)
        clock()
        execFileSync(process.execPath, ['${tspc.main}'], { env: scopeEnv(), stdio: 'inherit' })
      })`,
  }
  const app = projectFor(tspc, files, { enable: true }, { packages: { unused: '' } })
  symlinkSync(app.path('../core'), app.path('../node_modules/core'), 'junction')
  await app.ok(tspc.command)
  const output = await app.ok('node test.mjs')
  expect(output.match(/^\d true$/gm)).toEqual(['1 true', '2 true'])
  expect(output).toMatch(/the real one ran at src\/main.ts:3, .* Write remote\("core"\)/)
  expect(output).toContain('mocked now, but the mock was never used: the code uses Date.now at src/main.ts:3')
})
