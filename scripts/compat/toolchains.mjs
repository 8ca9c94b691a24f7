// A build and a test suite on each generation of the toolchain.
import assert from 'node:assert/strict'
import { cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { projectAt, root, tarball, useNode } from '../compat-project.mjs'
import { OLDEST } from '../compat-versions.mjs'
import { filesIn, readBlocks } from '../markdown.mjs'

const setup = (page) => readFileSync(join(root, `docs/setup/${page}.md`), 'utf8')

const conformance = (api) =>
  `import * as suite from './suite.js'\n${api}\nsuite.sequentialTests(api)\nsuite.concurrentTests(api)`

/** The example app and the conformance suite, with the given packages. */
function toolchain(name, packages, build) {
  const app = projectAt(name)
  cpSync(join(root, 'example-app'), app.cwd, {
    recursive: true,
    filter: (path) => !/example-app.(node_modules|dist|build)$/.test(path),
  })
  cpSync(join(root, 'test/conformance'), join(app.cwd, 'conformance'), { recursive: true })
  app.write({
    'package.json': { private: true, type: 'module' },
    'vitest.conformance.mjs': `import mockable from 'ts-mockable/vite'\nexport default { plugins: [mockable()], test: { include: ['conformance/vitest.ts'] } }`,
    'conformance/vitest.ts': conformance(
      `import * as v from 'vitest'\nconst api = { ...v, together: (title, body) => v.describe.concurrent(title, () => body(v.test)) }`,
    ),
    'conformance/node.ts': conformance(`import * as n from 'ts-mockable/node-test'
      const api = { ...n, beforeAll: n.before, afterAll: n.after, together: (title, body) => n.describe(title, { concurrency: true }, () => body(n.test)) }`),
  })
  app.run(`npm install --save-dev ${tarball} ky@1 ${packages.join(' ')}`)
  const major = (tool) => /@(\d+)/.exec(packages.find((entry) => entry.startsWith(`${tool}@`)))[1]
  useNode(app, major('node'))
  app.run('tsc --version', { prints: new RegExp(`^Version ${major('typescript')}\\.`) })
  app.run('tsc')
  for (const [command, prints] of [
    ['vitest run', /Tests +(\d+) passed \(\1\)/],
    ['vitest run -c vitest.conformance.mjs', /Tests +21 passed/],
    ['node --import ts-mockable/register --test conformance/node.ts', /pass 21\b/],
  ])
    assert.doesNotMatch(app.run(command, { prints }), /deprecat/i)

  for (const [command, out] of build(app)) {
    app.run(`rm -rf dist build && ${command} && ts-mockable verify ${out}`)
    const probe = `await import('./${out}/main.js'); process.exit()`
    app.run(`rm -rf build/test && PORT=0 node --input-type=module -e "${probe}"`)
  }
  app.write({ 'test/mocks/mailer.ts': `${app.read('test/mocks/mailer.ts')}export const sned = 1\n` })
  for (const command of ['tsc', 'vitest run', ...build(app).map(([command]) => command)])
    app.run(command, { fails: true, prints: /checkout\.ts[^]*sned/ })
  return app
}

const WITH_TRANSFORMERS = () => [
  ['tspc -p tsconfig.build.json', 'build/src'],
  ['rollup -c', 'dist'],
]

function withoutTransformers(app) {
  app.write({
    'rollup.config.mjs': `import mockable from 'ts-mockable/rollup'
      export default { input: 'build/src/main.js', output: { dir: 'dist' }, external: [/^node:/], plugins: [mockable()] }`,
    'vite.config.ts': filesIn(setup('vite'))['vite.config.ts'],
  })
  return [
    ['tsc -p tsconfig.build.json && ts-mockable erase build', 'build/src'],
    ['tsc -p tsconfig.build.json && rollup -c', 'dist'],
    ['vite build', 'dist'],
  ]
}

/** The oldest versions that the docs name: the example app, then the set-up snippets of the other hosts. */
function oldestTools() {
  const lowest = Object.entries(OLDEST).map(([name, version]) => `${name}@${version}`)
  const others = ['@types/node@20', 'tslib@2', 'ts-loader@9', 'webpack-cli@5', '--save-exact']
  const app = toolchain('oldest', [...lowest, ...others], WITH_TRANSFORMERS)
  app.run('rm -rf src test conformance/vitest.ts conformance/node.ts build dist')
  app.write({
    'src/main.ts':
      "import { mockable } from 'ts-mockable'\nconsole.log(mockable(Math, { by: { abs: () => 0 } }).abs(-7))",
    'tsconfig.json': {
      compilerOptions: { target: 'es2022', module: 'esnext', moduleResolution: 'bundler', types: [] },
    },
    'conformance/jest.test.ts': conformance(`import * as j from '@jest/globals'
      const api = { ...j, together: (title, body) => j.describe(title, () => body(j.test.concurrent)) }`),
  })
  for (const page of ['esbuild', 'webpack', 'jest']) {
    const text = setup(page)
      .split(/^## /m)
      .find((part) => part.includes('```sh'))
    const command = readBlocks(text)
      .flatMap(({ commands }) => commands)
      .join(' && ')
    app.write(filesIn(text))
    if (page === 'jest') app.run(command, { prints: /Tests: +21 passed/ })
    else app.run(`rm -rf dist && ${command} && ts-mockable verify dist && node dist/main.js`, { prints: /^7$/m })
  }
}

const PLUGIN = ['@rollup/plugin-typescript@12', 'tslib@2']
export default {
  'Node 20, TypeScript 5, ts-patch 3, Vitest 4, Vite 7, Rollup 4': () =>
    toolchain(
      'a',
      ['node@20', '@types/node@20', 'typescript@5', 'ts-patch@3', 'vitest@4', 'vite@7', 'rollup@4', ...PLUGIN],
      WITH_TRANSFORMERS,
    ),
  'the oldest version of each tool': oldestTools,
  'Node 24, TypeScript 6, ts-patch 4': () =>
    toolchain(
      'b',
      ['node@24', '@types/node@24', 'typescript@6', 'ts-patch@4', 'vitest@4', 'rollup@4', ...PLUGIN],
      WITH_TRANSFORMERS,
    ),
  'Node 26, TypeScript 7, Vitest 5, Rollup 5': () =>
    toolchain(
      'c',
      ['node@26', '@types/node@26', 'typescript@7', 'vitest@5', 'vite@8', 'rollup@5'],
      withoutTransformers,
    ),
}
