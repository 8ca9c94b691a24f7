import { existsSync, statSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { hostsNamed, projectFor } from '../support/hosts.ts'
import { project, tsconfig } from '../support/project.ts'
import { GOOD_MOCK, MAIN, mailerApp } from './mailer.ts'

// Without Node's types, each of these many builds takes a fraction of the time.
const LIGHT = { types: [], lib: ['es5'] }
const APP = { ...mailerApp(), 'src/globals.d.ts': 'declare const console: any\ninterface String { includes: any }' }
const plugins = (options) => [{ transform: 'ts-mockable/transformer', ...options }]
const config = (compilerOptions, options) => tsconfig({ ...LIGHT, ...compilerOptions, plugins: plugins(options) })

describe('`tspc -b` for production and for tests in turn, into one outDir', () => {
  test.each([
    ['not incremental', {}, 'tsconfig.test.json'],
    ['with the test config elsewhere', { incremental: true, tsBuildInfoFile: '${configDir}/info' }, 'test/build.json'],
    ['not incremental, with one file of build info', { tsBuildInfoFile: 'info' }, 'tsconfig.test.json'],
  ])('%s', async (_, compilerOptions, forTests) => {
    // With no check, nothing else makes a production build look again.
    const app = project({ ...APP, 'tsconfig.json': config(compilerOptions, { check: false }) })
    app.write({
      [forTests]: { extends: app.path('tsconfig.json'), compilerOptions: { plugins: plugins({ enable: true }) } },
    })
    const results = []
    for (const name of ['tsconfig.json', forTests, 'tsconfig.json', forTests])
      results.push(await app.ok(`tspc -b ${name} && node out/src/main.js`))
    expect(results).toEqual(['real ada\n', 'fake ada\n', 'real ada\n', 'fake ada\n'])
  })

  test('incremental, with one file of build info', async () => {
    const app = project({
      ...APP,
      'tsconfig.json': config({ incremental: true, tsBuildInfoFile: 'info' }, { check: false }),
      'tsconfig.test.json': { extends: './tsconfig.json', compilerOptions: { plugins: plugins({ enable: true }) } },
    })
    expect(await app.ok('tspc -b tsconfig.test.json && tspc -b && node out/src/main.js')).toBe('real ada\n')
    expect((await app.run('tspc -b tsconfig.test.json')).output).toContain('TSM3003')
    expect(await app.ok('tspc -b tsconfig.test.json && node out/src/main.js')).toBe('fake ada\n')
  })
})

const BAD_OPTIONS = MAIN.replace('{ by: FakeMailer }', 'options').replace(
  '\n\n',
  '\nconst options = { by: FakeMailer }\n',
)
const SHORT_MOCK = `export const send = () => 'fake'`

test.each([
  ['TSM1004', 'tspc -b', { 'src/main.ts': BAD_OPTIONS }, { incremental: true, noEmitOnError: true }],
  ['TSM2003', 'tspc -b', { 'mocks/mailer.ts': SHORT_MOCK }, { incremental: true, noEmitOnError: true }],
  ['TSM1004', 'tspc -b', { 'src/main.ts': BAD_OPTIONS }, {}],
  ['TSM2003', 'tspc', { 'mocks/mailer.ts': SHORT_MOCK }, { incremental: true }],
])('%s fails `%s` each time, until it is mended (%#)', async (code, command, files, compilerOptions) => {
  const app = project({ ...APP, ...files, 'tsconfig.json': config(compilerOptions, { strictArity: true }) })
  for (const { status, output } of [await app.run(command), await app.run(command)]) {
    expect(status).not.toBe(0)
    expect(output.match(/error TSM\d+/g)).toEqual([`error ${code}`])
  }
  expect(existsSync(app.path('out/src/main.js'))).toBe(!compilerOptions.noEmitOnError)
  app.write(Object.fromEntries(Object.keys(files).map((name) => [name, APP[name]])))
  expect(await app.ok(`${command} && node out/src/main.js`)).toBe('real ada\n')
})

test.each([
  ['tspc', 'tspc -b'],
  ['@rollup/plugin-typescript', 'rollup -c'],
])('an incremental %s build checks again when only the mock has changed', async (name, command) => {
  const compilerOptions = { ...LIGHT, incremental: true, isolatedModules: true }
  const app = projectFor(hostsNamed(name)[0], APP, { strictArity: true }, { compilerOptions })
  await app.ok(command)
  app.write({ 'mocks/mailer.ts': SHORT_MOCK })
  for (const { status, output } of [await app.run(command), await app.run(command)])
    expect([status === 0, output]).toEqual([false, expect.stringContaining('TSM2003')])
  app.write({ 'mocks/mailer.ts': GOOD_MOCK })
  await app.ok(command)
})

test('a production build stays incremental', async () => {
  const app = project({ ...APP, 'tsconfig.json': config({ incremental: true }) })
  const build = async () => (await app.ok('tspc -b'), statSync(app.path('out/src/mailer.js')).mtimeMs)
  expect(await build()).toBe(await build())
  app.write({ 'src/main.ts': MAIN.replace(', { by: FakeMailer }', '') })
  expect(await app.ok('tspc -b && tspc -b --verbose')).toContain('is up to date')
})
