// Installs the packed package in fresh projects outside the checkout: the README's quick start, from a tarball and
// from a git URL, and then a build and a test suite on each generation of the toolchain.
import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, dirname, join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { filesIn, readBlocks, section } from './markdown.mjs'

const root = fileURLToPath(new URL('..', import.meta.url))
const home = mkdtempSync(join(tmpdir(), 'ts-mockable-compat-'))
process.on('exit', () => rmSync(home, { recursive: true, force: true }))

// Under `npm run`, the path and the environment would lend every project this checkout's tools.
const outerPath = process.env.PATH.split(delimiter).filter((entry) => !entry.includes('node_modules'))
const outerEnv = Object.entries(process.env).filter(
  ([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)/.test(name),
)

function projectAt(name) {
  const cwd = join(home, name)
  mkdirSync(cwd)
  const PATH = [join(cwd, 'node_modules/.bin'), ...outerPath].join(delimiter)
  const env = {
    ...Object.fromEntries(outerEnv),
    PATH,
    NO_COLOR: '1',
    npm_config_audit: 'false',
    npm_config_fund: 'false',
  }
  return {
    cwd,
    read: (file) => readFileSync(join(cwd, file), 'utf8'),
    write(files) {
      for (const [file, content] of Object.entries(files)) {
        mkdirSync(dirname(join(cwd, file)), { recursive: true })
        writeFileSync(join(cwd, file), typeof content === 'string' ? content : JSON.stringify(content))
      }
    },
    run(command, { prints = /(?:)/, fails = false } = {}) {
      const { status, stdout, stderr } = spawnSync(command, { cwd, env, shell: true, encoding: 'utf8' })
      assert.equal(status !== 0, fails, `\`${command}\` exited with ${status}:\n${stdout}${stderr}`)
      assert.match(stdout + stderr, prints, `\`${command}\` did not print ${prints}:\n${stdout}${stderr}`)
    },
  }
}

const tarball = join(
  root,
  'node_modules/ts-mockable',
  readdirSync(join(root, 'node_modules/ts-mockable')).find((name) => name.endsWith('.tgz')),
)

/** A repository of the files as they are now, committed or not. */
function gitUrl() {
  const repository = projectAt('repository')
  const { stdout } = spawnSync('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: root,
    encoding: 'utf8',
  })
  for (const file of stdout.split('\0').filter(Boolean)) cpSync(join(root, file), join(repository.cwd, file))
  repository.run(
    'git init -q && git add -A && git -c user.name=test -c user.email=test@example.invalid commit -qm snapshot',
  )
  return `git+${pathToFileURL(repository.cwd)}`
}

function quickStart(name, source) {
  const app = projectAt(name)
  for (const { file, text, commands } of readBlocks(
    section(readFileSync(join(root, 'README.md'), 'utf8'), '## Quick start'),
  )) {
    if (file) app.write({ [file]: text })
    for (const command of commands) {
      app.run(
        command.replace(/\/path\/to\/\S+/, source),
        command.includes('vitest run') ? { prints: /Tests +2 passed/ } : {},
      )
    }
  }
  assert.match(app.read('dist/signup.js'), /send\(email, "Welcome"\)/)
  app.write({ 'test/mocks/mailer.ts': app.read('test/mocks/mailer.ts').replace('send', 'sned') })
  for (const command of ['npx vitest run', 'npx vite build --ssr src/signup.ts'])
    app.run(command, { fails: true, prints: /signup\.ts:\d+.*"sned"/ })
}

const setup = readFileSync(join(root, 'docs/setup.md'), 'utf8')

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
  app.run(`npm install --save-dev ${tarball} ${packages.join(' ')}`)
  const major = (tool) => /@(\d+)/.exec(packages.find((entry) => entry.startsWith(`${tool}@`)))[1]
  // Where npm may not run the install script of the `node` package, this does what it would have done.
  app.run(
    'test -x node_modules/.bin/node || (cd node_modules/node && node installArchSpecificPackage.js && ln -sf ../node/bin/node ../.bin/node)',
  )
  app.run('node --version', { prints: new RegExp(`^v${major('node')}\\.`) })
  app.run('tsc --version', { prints: new RegExp(`^Version ${major('typescript')}\\.`) })
  app.run('tsc')
  app.run('vitest run', { prints: /Tests +13 passed/ })
  app.run('vitest run -c vitest.conformance.mjs', { prints: /Tests +21 passed/ })
  app.run('node --import ts-mockable/register --test conformance/node.ts', { prints: /pass 21\b/ })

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
    'vite.config.ts': filesIn(section(setup, '### Vite'))['vite.config.ts'],
  })
  return [
    ['tsc -p tsconfig.build.json && ts-mockable erase build', 'build/src'],
    ['tsc -p tsconfig.build.json && rollup -c', 'dist'],
    ['vite build', 'dist'],
  ]
}

/** The lowest version in each of our ranges: the example app, then the set-up snippets of the other hosts. */
function oldestPeers() {
  const { peerDependencies, dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))
  const ranges = Object.entries({ ...peerDependencies, typescript: dependencies.typescript })
  const lowest = ranges.map(([name, range]) => `${name}@${/\d+\.\d+\.\d+/.exec(range)}`)
  const others = ['node@20', '@types/node@20', 'tslib@2', 'ts-loader@9', 'webpack-cli@5', '--save-exact']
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
  for (const heading of ['### esbuild', '### webpack', '### Jest']) {
    const text = section(setup, heading)
    const command = readBlocks(text)
      .flatMap(({ commands }) => commands)
      .join(' && ')
    app.write(filesIn(text))
    if (heading === '### Jest') app.run(command, { prints: /Tests: +21 passed/ })
    else app.run(`rm -rf dist && ${command} && ts-mockable verify dist && node dist/main.js`, { prints: /^7$/m })
  }
}

const PLUGIN = ['@rollup/plugin-typescript@12', 'tslib@2']
const CHECKS = {
  'quick start, from a tarball': () => quickStart('tarball', tarball),
  'quick start, from a git URL': () => quickStart('git', gitUrl()),
  'Node 20, TypeScript 5, ts-patch 3, Vitest 4, Vite 7, Rollup 4': () =>
    toolchain(
      'a',
      ['node@20', '@types/node@20', 'typescript@5', 'ts-patch@3', 'vitest@4', 'vite@7', 'rollup@4', ...PLUGIN],
      WITH_TRANSFORMERS,
    ),
  'the oldest version in each range': oldestPeers,
  'Node 24, TypeScript 6, ts-patch 4': () =>
    toolchain(
      'b',
      ['node@24', '@types/node@24', 'typescript@6', 'ts-patch@4', 'vitest@4', 'rollup@4', ...PLUGIN],
      WITH_TRANSFORMERS,
    ),
  'Node 24, TypeScript 7, Vitest 5, Rollup 5': () =>
    toolchain(
      'c',
      ['node@24', '@types/node@24', 'typescript@7', 'vitest@5', 'vite@8', 'rollup@5'],
      withoutTransformers,
    ),
}

const chosen = Object.entries(CHECKS).filter(([title]) => title.includes(process.argv[2] ?? ''))
let failed = 0
for (const [title, check] of chosen) {
  try {
    check()
    console.log(`ok      ${title}`)
  } catch (error) {
    failed++
    console.log(`FAILED  ${title}\n${error.message}`)
  }
}
console.log(`${chosen.length - failed} passed, ${failed} failed`)
process.exitCode = failed > 0 || chosen.length === 0 ? 1 : 0
