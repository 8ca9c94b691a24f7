import { readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { hostsNamed, projectFor } from '../support/hosts.ts'
import { project, readTree, ROOT, tsconfig } from '../support/project.ts'
import { MAIN, mailerApp, WRONG_MOCK } from './mailer.ts'

test('--help and --version', async () => {
  const app = project()
  expect(await app.ok('ts-mockable --help')).toMatch(/check[^]*erase DIR[^]*verify DIR/)
  expect(await app.ok('ts-mockable --version')).toBe(
    `${JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).version}\n`,
  )
})

test.each([
  ['', 'give a command'],
  ['earse x', 'Did you mean "erase"?'],
  ['check --lits', "Unknown option '--lits'"],
  ['check', 'found no tsconfig.json'],
  ['check -p absent.json', 'Give -p a tsconfig'],
  ['check -p broken.json', 'Mend that file first'],
  ['check absent.ts', 'is not a TypeScript or JavaScript source file'],
  ['erase', 'takes one directory'],
  ['verify absent', 'is not a directory'],
  ['verify source', 'holds no JavaScript'],
  ['erase source', 'holds no JavaScript'],
])('`ts-mockable %s` exits with 2', async (args, message) => {
  const app = project({ 'broken.json': '{ "compilerOptions": ', 'source/main.ts': '' })
  expect(await app.run(`ts-mockable ${args}`)).toMatchObject({ status: 2, output: expect.stringContaining(message) })
})

describe('check', () => {
  test('lists the call sites, as text or JSON, and emits nothing', async () => {
    const app = project({ ...mailerApp(), 'tsconfig.json': tsconfig() })
    expect(await app.ok('ts-mockable check --list')).toBe(
      'src/main.ts:5:13  Mailer.send  by FakeMailer\nNo problems: 1 call site in 2 files.\n',
    )
    expect(JSON.parse(await app.ok('ts-mockable check --list --json src/main.ts'))).toEqual({
      problems: [],
      sites: [{ file: 'src/main.ts', line: 5, column: 13, member: 'Mailer.send', by: 'FakeMailer' }],
    })
    expect(statSync(app.path('out'), { throwIfNoEntry: false })).toBeUndefined()
  })

  test('exits with 1 for a wrong mock, with or without a tsconfig, and takes its options from the plugin entry', async () => {
    const app = project(mailerApp(WRONG_MOCK))
    expect(await app.run('ts-mockable check src/main.ts')).toMatchObject({
      status: 1,
      output: expect.stringContaining('found 2 problems'),
    })
    app.write({
      'mocks/mailer.ts': 'export const send = () => ""',
      'strict.json': tsconfig({ plugins: [{ transform: 'ts-mockable/transformer', strictArity: true }] }),
    })
    expect(await app.run('ts-mockable check -p strict.json')).toMatchObject({
      status: 1,
      output: expect.stringContaining('TSM2003'),
    })
  })
})

describe('erase', () => {
  let compiled
  const fresh = (extra = {}) => project({ ...compiled, ...extra })

  beforeAll(async () => {
    const app = project({
      ...mailerApp(),
      'src/second.ts': `#!/usr/bin/env node\n${MAIN}`,
      'tsconfig.json': tsconfig({ sourceMap: true }),
    })
    await app.ok('tsc')
    compiled = Object.fromEntries(
      Object.entries(readTree(app.path('out'))).map(([name, text]) => [`out/${name}`, text]),
    )
  })

  test("is idempotent, and keeps a file's mode", async () => {
    const app = fresh()
    expect(await app.ok('chmod 755 out/src/second.js && ts-mockable erase out')).toBe(
      'Erased the markers from 2 of 4 files.\n',
    )
    const once = readTree(app.path('out'))
    expect(await app.ok('ts-mockable erase out')).toBe('Erased the markers from 0 of 4 files.\n')
    expect(readTree(app.path('out'))).toEqual(once)
    expect(JSON.parse(once['src/main.js.map']).sources).toEqual(['../../src/main.ts'])
    expect(await app.ok('out/src/second.js')).toBe('real ada\n')
  })

  test('updates an inline source map', async () => {
    const main = `${MAIN.replace('(Mailer, ', '(Mailer, /* a comment */ ')}throw new Error('here')`
    const app = project({ ...mailerApp(), 'src/main.ts': main, 'tsconfig.json': tsconfig({ inlineSourceMap: true }) })
    expect(
      (await app.run('tsc && ts-mockable erase out && node --enable-source-maps out/src/main.js')).output,
    ).toContain(`${app.path('src/main.ts')}:6:7`)
  })

  test.each([
    [
      'a marker that cannot be erased',
      { 'out/z.js': `import { mockable } from 'ts-mockable'\nexport default mockable` },
      'z.js:2:16 - error TSM1002',
    ],
    ['a broken source map', { 'out/src/second.js.map': '{' }, 'second.js.map:1:1 - error TSM3002'],
    [
      'a truncated script',
      { 'out/z.js': `import { mockable } from 'ts-mockable'\nmockable(Math).abs(` },
      'z.js:1:1 - error TSM3002',
    ],
  ])('changes no file when one has %s', async (_, extra, message) => {
    const app = fresh(extra)
    const before = readTree(app.path('out'))
    expect(await app.run('ts-mockable erase out')).toMatchObject({
      status: 1,
      output: expect.stringContaining(message),
    })
    expect(readTree(app.path('out'))).toEqual(before)
  })

  test.each([
    [
      'a bundle with the marker in it',
      { exclude: ['**'] },
      "packages: 'external',",
      /bundled in.*plugin to the bundler/,
    ],
    ['a test build', { enable: true }, '', /comes from a test build.*`enable` off/],
  ])('refuses %s, with the fix', async (_, options, external, message) => {
    const [host] = hostsNamed('esbuild')
    const app = projectFor(host, mailerApp(), options)
    app.write({ 'build.mjs': app.read('build.mjs').replace(external, '').replace('bundle:', 'minify: true, bundle:') })
    const { status, output } = await app.run(`${host.command} > /dev/null 2>&1; ts-mockable erase out`)
    expect(status).toBe(1)
    expect(output).toMatch(/out\/main\.js:\d+:\d+ - error TSM3004/)
    expect(output).toMatch(message)
  })

  test('lets a compiled test that imports the test API be', async () => {
    const app = fresh({ 'out/a.test.js': `import { mock } from 'ts-mockable/test'` })
    expect(await app.ok('ts-mockable erase out')).toBe('Erased the markers from 2 of 5 files.\n')
  })

  test('killed at any write, leaves each file whole, and the next run finishes the job', async () => {
    const killer = `
      const fs = require('node:fs')
      let left = Number(process.env.WRITES)
      const { writeFileSync, renameSync } = fs
      const stop = () => process.kill(process.pid, 'SIGKILL')
      fs.writeFileSync = (path, text) => (left-- ? writeFileSync(path, text) : (writeFileSync(path, text.slice(0, 9)), stop()))
      fs.renameSync = (from, to) => (left-- ? renameSync(from, to) : stop())`
    const finished = fresh()
    await finished.ok('ts-mockable erase out')
    const after = readTree(finished.path('out'))
    let kills = 0
    for (; ; kills++) {
      const app = fresh({ 'killer.cjs': killer })
      if (
        (await app.run('ts-mockable erase out', { WRITES: kills, NODE_OPTIONS: '--require ./killer.cjs' })).status === 0
      )
        break
      for (const name of Object.keys(after))
        expect([compiled[`out/${name}`], after[name]]).toContain(app.read(`out/${name}`))
      await app.ok('ts-mockable erase out')
      expect(readTree(app.path('out'))).toEqual(after)
    }
    expect(kills).toBe(10)
  })
})

describe('verify', () => {
  const [host] = hostsNamed('esbuild')
  const verifyBuild = async (options, edit) => {
    const app = projectFor(
      host,
      { ...mailerApp(), 'out/notes.js': `// from 'ts-mockable'\nconsole.log({ 'ts-mockable': '1' }, 'ts-mockable')` },
      options,
    )
    app.write({ 'build.mjs': edit(app.read('build.mjs').replace('bundle: true', 'bundle: true, minify: true')) })
    await app.ok(host.command)
    return app.run('ts-mockable verify out')
  }
  const bundled = (text) => text.replace("packages: 'external',", '')

  test.each([
    ['a test build that imports the runtime', { enable: true }, (text) => text],
    ['a test build as CommonJS', { enable: true }, (text) => text.replace("'esm'", "'cjs'")],
    ['a test build with the runtime bundled in', { enable: true }, bundled],
    ['a marker that was imported and never erased', { exclude: ['**'] }, (text) => text],
    ['a marker that was bundled in and never erased', { exclude: ['**'] }, bundled],
  ])('catches %s, minified, and names the file', async (_, options, edit) => {
    expect(await verifyBuild(options, edit)).toMatchObject({
      status: 1,
      output: expect.stringMatching(/in 1 file:\n\nout\/main\.js:\d+/),
    })
  })

  test('finds nothing to check in a site with no JavaScript, but refuses an empty folder', async () => {
    const page = `<p>import 'ts-mockable'</p><script type="application/json">"ts-mockable/store@1"</script>`
    const app = project({ 'dist/index.html': page, 'dist/style.css': '' })
    expect(await app.ok('ts-mockable verify dist')).toBe(
      'Found nothing to check: no JavaScript in the 2 files of "dist".\n',
    )
    app.remove('dist/index.html', 'dist/style.css')
    expect(await app.run('ts-mockable verify dist')).toMatchObject({ status: 2 })
  })

  test('reads the scripts inside a page', async () => {
    const app = project({ 'dist/index.html': '<script>go()</script>' })
    expect(await app.ok('ts-mockable verify dist')).toContain('Clean')
    app.write({ 'dist/a.html': `<p>\n<script type="module">\nSymbol.for('ts-mockable/store@1')</script>` })
    expect(await app.run('ts-mockable verify dist')).toMatchObject({
      status: 1,
      output: expect.stringContaining('dist/a.html:3  has a marker'),
    })
  })

  test('passes a clean build that merely mentions the package', async () => {
    expect(await verifyBuild({}, bundled)).toMatchObject({ status: 0, output: expect.stringContaining('Clean') })
  })
})
