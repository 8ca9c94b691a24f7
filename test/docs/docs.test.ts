import { once } from 'node:events'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { createServer } from 'node:net'
import { dirname, join } from 'node:path'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { filesIn, readBlocks } from '../../scripts/markdown.mjs'
import { mailerApp, VITEST } from '../build/mailer.ts'
import { CHROMIUM, HAS_BROWSER } from '../support/chromium.ts'
import { project, ROOT, tsconfig } from '../support/project.ts'

const read = (file) => readFileSync(join(ROOT, file), 'utf8')
const pagesIn = (directory) =>
  readdirSync(join(ROOT, directory))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `${directory}/${name}`)
const PAGES = ['README.md', ...pagesIn('docs'), ...pagesIn('docs/setup')]

test.each([
  'README.md',
  'docs/api.md',
  'docs/own-world.md',
  'docs/recipes.md',
  'docs/migrating.md',
  'docs/without-markers.md',
])('the examples in %s compile and pass', async (page) => {
  expect(readBlocks(read(page).replace(/```(?!ts\n)\w+\n[^]*?```/g, '')).filter(({ file }) => !file)).toEqual([])
  const files = filesIn(read(page))
  const app = project({
    ...('vite.config.ts' in files ? {} : VITEST()),
    'tsconfig.json': tsconfig({ noEmit: true }, ['**/*']),
    ...files,
  })
  await app.ok('tsc')
  const output = await app.ok('vitest run')
  expect(output).toMatch(/Tests +\d+ passed \(\d+\)/)
  expect(output).not.toContain('ts-mockable:')
})

test.skipIf(!HAS_BROWSER)('the examples in docs/across-processes.md compile and pass', async () => {
  const probe = createServer().listen(0)
  const page = read('docs/across-processes.md').replaceAll('3100', probe.address().port)
  await once(probe.close(), 'close')
  const files = filesIn(page)
  const browser = `launchOptions: { executablePath: ${JSON.stringify(CHROMIUM)} }, baseURL`
  const app = project({
    ...VITEST(),
    ...files,
    'tsconfig.json': tsconfig({ noEmit: true }, ['**/*']),
    'playwright.config.ts': files['playwright.config.ts'].replace('baseURL', browser),
  })
  await app.ok('tsc')
  const inBrowser = await app.ok(readBlocks(page).flatMap((block) => block.commands)[0])
  expect(inBrowser).toMatch(/2 passed/)
  const server = app.start(/command: '(.*?)'/.exec(page)[1])
  onTestFinished(() => server.stop())
  await vi.waitFor(() => fetch(/http:\/\/localhost:\d+/.exec(page)[0]), 60_000)
  const inVitest = await app.ok('vitest run --dir test --testTimeout 100000')
  expect(inVitest).toMatch(/Tests +2 passed \(2\)/)
  expect(inBrowser + inVitest).not.toContain('ts-mockable:')
})

test("the README's failure message is the real one", async () => {
  const files = filesIn(read('README.md'))
  const wrong = files['test/signup.test.ts'].replace("args: ['ada@", "args: ['bob@")
  const { output } = await project({ ...files, 'test/signup.test.ts': wrong }).run('vitest run')
  expect(output).toContain(/```text\n([^]*?)```/.exec(read('README.md'))[1])
})

// The pages for tools that need a large install are followed by `npm run compat`.
describe('docs/setup', () => {
  const RUNNERS = ['vitest', 'jest', 'jest-esm', 'node-test', 'mocha']
  const BUILDS = ['vite', 'tspc', 'tsc', 'rollup', 'esbuild', 'webpack']

  /** Each part of the pages that has commands, as a title and its text. */
  const recipesIn = (names) =>
    names.flatMap((name) =>
      read(`docs/setup/${name}.md`)
        .split(/^(?=## )/m)
        .filter((text) => text.includes('```sh') && !text.includes("'thread-loader'"))
        .map((text) => [`${name}.md: ${/^#+ (.*)/.exec(text)[1]}`, text]),
    )

  test('the index leads to each page', () => {
    const index = read('docs/setup.md')
    expect(pagesIn('docs/setup').filter((page) => !index.includes(`](${page.replace('docs/', '')}`))).toEqual([])
  })

  async function follow(text, files, env = {}) {
    const app = project({ ...mailerApp(), 'tsconfig.json': tsconfig({ types: [] }), ...files, ...filesIn(text) })
    const commands = readBlocks(text).flatMap((block) => block.commands)
    return { app, output: await app.ok(commands.join(' && '), env) }
  }

  test.for(recipesIn(RUNNERS))('%s runs a test with a mock', async ([heading, text], { skip }) => {
    skip(heading.includes('browser') && !HAS_BROWSER)
    const isJest = heading.startsWith('jest')
    const runner = isJest ? '@jest/globals' : heading.includes('node:test') ? 'ts-mockable/node-test' : 'vitest'
    const prelude = heading.startsWith('mocha') ? 'const test = it' : `import { test } from '${runner}'`
    const { output } = await follow(
      text,
      {
        'package.json': { type: isJest ? 'commonjs' : 'module' },
        'src/main.ts': mailerApp()['src/main.ts'].replace('console.log(', 'export const run = () => ('),
        'test/main.test.ts': `
          ${prelude}
          import { expectCall } from 'ts-mockable/test'
          import * as Mailer from '../src/mailer.js'
          import { run } from '../src/main.js'
          test('is mocked', () => {
            expectCall(Mailer, 'send', 'mocked')
            if (run() !== 'mocked') throw new Error('not mocked')
          })`,
      },
      { CHROMIUM },
    )
    expect(output).toMatch(/Tests:? +1 passed|pass 1\b|1 passing/)
  })

  test.each(recipesIn(BUILDS))('%s erases', async (_, text) => {
    const { app } = await follow(text, {})
    await app.ok('ts-mockable verify dist')
    app.remove('node_modules', 'dist/mocks')
    expect(await app.ok(`node dist/${existsSync(app.path('dist/src')) ? 'src/' : ''}main.js`)).toBe('real ada\n')
  })
})

test.each(PAGES)('the links in %s lead somewhere', (page) => {
  const anchorsOf = (file) =>
    (read(file).match(/^#+ .*/gm) ?? []).map((heading) =>
      heading
        .replace(/^#+ /, '')
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    )
  const broken = [...read(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)].filter(([, path, anchor]) => {
    const file = path ? join(dirname(page), path) : page
    return !existsSync(join(ROOT, file)) || (anchor && !anchorsOf(file).includes(anchor))
  })
  expect(broken.map(([link]) => link)).toEqual([])
})

test('docs/errors.md explains each code', () => {
  const codes = read('transformer/problems.ts').match(/(?<=: )\d{4}(?=,)/g)
  expect(read('docs/errors.md').match(/(?<=^\| TSM)\d{4}/gm)).toEqual(codes)
})

test('each public export has TSDoc with an example, and each of the test API is in the docs', () => {
  const ts = createRequire(import.meta.url)('typescript')
  const entries = [
    'index',
    'test',
    'transformer',
    'vite',
    'rollup',
    'esbuild',
    'webpack',
    'loader',
    'nest',
    'jest',
  ].map((name) => join(ROOT, `node_modules/ts-mockable/dist/esm/${name}.d.ts`))
  const program = ts.createProgram(entries, { module: ts.ModuleKind.NodeNext, noLib: true, types: [] })
  const checker = program.getTypeChecker()
  const exportsOf = (entry) =>
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)))
      .map((symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol))
  const undocumented = entries
    .flatMap(exportsOf)
    .filter((symbol) => !symbol.getJsDocTags().some(({ name }) => name === 'example'))
  expect(undocumented.map(({ name }) => name)).toEqual([])
  const values = exportsOf(entries[1]).filter(({ flags }) => flags & ts.SymbolFlags.Value)
  expect(values.length).toBeGreaterThan(30)
  expect(
    values.map(({ name }) => name).filter((name) => !new RegExp(`\`(await )?${name}[(\`]`).test(read('docs/api.md'))),
  ).toEqual([])
})
