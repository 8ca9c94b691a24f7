// Installs the package beside older tools, and runs on them the tests that `npm test` runs on the current ones.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { projectAt, root, runOwnTests, tarball, USED_PACKAGES } from '../compat-project.mjs'
import { OLDEST } from '../compat-versions.mjs'
import { filesIn, readBlocks } from '../markdown.mjs'

/** As in a project that exists: the tools are there first, and npm may not move them. */
function beside(name, packages) {
  const app = projectAt(name)
  app.write({ 'package.json': { private: true, type: 'module' } })
  app.run(`npm install --save-dev --save-exact ${packages}`)
  app.run(`npm install --save-dev --strict-peer-deps ${tarball}`)
  return app
}

const VITEST = {
  'runners/conformance': ['Vitest, in the forks pool'],
  'runners/reach': ["under 'Vitest' .* text route"],
  'runners/hooks': ['Vitest: clean-ups'],
  'runners/lifetimes': ['Vitest: a shared fixture'],
  'runners/unmarked': ['Vitest: an unused mock'],
  'runners/assertions': ['Vitest with jsdom'],
}

const JEST = {
  'runners/conformance': ['Jest, with the preset'],
  'runners/reach': ["under 'Jest' .* text route"],
  'runners/hooks': ['Jest: concurrent tests'],
  'runners/lifetimes': ['Jest: what fails a scope'],
  'runners/unmarked': ['Jest: an unused mock', 'Jest with ES modules: an unused mock'],
  'runners/assertions': ['Jest with jsdom'],
}

const HOSTS = ['vite build', 'rollup', 'esbuild']
const BUILDS = {
  'build/erase': HOSTS.map((host) => `a production build under '${host}'`),
  'build/global-mocks': HOSTS.map((host) => `under '${host}' a wrong global mock .*enable: false`),
}

const merge = (...groups) =>
  Object.fromEntries(groups.flatMap(Object.keys).map((file) => [file, groups.flatMap((group) => group[file] ?? [])]))

const REACT = 'react@19 react-dom@19'
const VITEST_CONFIG = `import mockable from 'ts-mockable/vite'\nexport default { plugins: [mockable()] }`

function oldestMajors() {
  const app = beside(
    'older',
    `vitest@3.2 vite@6 jest@29.7 jest-environment-jsdom@29.7 rollup@3 esbuild@0.18 ${REACT} ` +
      '@rollup/plugin-typescript@12 tslib@2 typescript@5 @types/node@20',
  )
  runOwnTests(app, merge(VITEST, JEST, BUILDS))

  const page = readFileSync(join(root, 'docs/setup/jest-esm.md'), 'utf8')
  app.write(filesIn(page))
  app.run(
    readBlocks(page)
      .flatMap(({ commands }) => commands)
      .join(' && '),
    { prints: /Tests: +1 passed/ },
  )
}

function packages() {
  const app = beside(
    'packages',
    `vitest@3.2 vite@6 jest@29.7 jest-environment-jsdom@29.7 typescript@5 ${USED_PACKAGES}`,
  )
  runOwnTests(app, {
    'runners/packages': ["under 'Vitest', by the 'text' route '--pool", "under 'Jest', by the 'text'"],
    'runners/packages-modes': [
      'agree under Vitest',
      'agree under Jest, (in one|with jsdom|with ES)',
      'mock of node:fs',
    ],
  })
}

function earlyMinors() {
  const app = beside('early', `vitest@4.0 vite@7 jsdom@26 jest@30.0 ${REACT}`)
  runOwnTests(app, VITEST)

  app.write({
    'vitest.config.mjs': VITEST_CONFIG,
    'a.test.ts': `import { mockable } from 'ts-mockable'
      import { mock } from 'ts-mockable/test'
      const isMocked = async () => expect(mockable(Math).abs(0)).toBe(7)
      beforeAll(() => void mock(Math, 'abs', 7))
      test.concurrent('at the top', isMocked)
      describe('no hook', () => test.concurrent('inside', isMocked))
      describe('a hook', () => {
        beforeAll(() => {})
        test('alone', isMocked)
        describe('deeper', () => test.concurrent('early', isMocked))
      })`,
  })
  app.run('vitest run --globals', { prints: /Tests +4 passed/ })
  app.run('vitest run --globals --sequence.hooks parallel', {
    fails: true,
    prints: /before Vitest 4\.1, `sequence\.hooks/,
  })
  app.run('jest --preset ts-mockable/jest', {
    fails: true,
    prints: /› early\s+ts-mockable: Jest 30\.0\.\d+ starts .* of "a hook"[^]*Tests: +1 failed, 3 passed/,
  })
}

function tooOld() {
  const app = beside('too-old', 'vitest@2 vite@5 jest@28 rollup@2 esbuild@0.17 webpack@5.89')
  const withPlugin = (tool, call) =>
    `node --input-type=module -e "import * as tool from '${tool}'; import mockable from 'ts-mockable/${tool}'; await tool.${call}"`
  app.write({
    'a.test.js': `test('passes', () => {})`,
    'plugin.mjs': VITEST_CONFIG,
    'vitest.config.mjs': `export default { test: { globals: true, setupFiles: ['ts-mockable/vitest'] } }`,
  })
  for (const [tool, command, found] of [
    ['vitest', 'vitest run', 'an older one'],
    ['vite', 'vitest run -c plugin.mjs', 'an older one. Upgrade vite, and vitest'],
    ['jest', 'jest --preset ts-mockable/jest', 'jest 28'],
    ['vite', withPlugin('vite', 'build({ configFile: false, plugins: [mockable()] })'), 'an older one'],
    ['rollup', withPlugin('rollup', "rollup({ input: 'a.test.js', plugins: [mockable()] })"), 'rollup 2'],
    ['esbuild', withPlugin('esbuild', 'build({ plugins: [mockable()] })'), 'esbuild 0.17'],
    ['webpack', withPlugin('webpack', 'default({ plugins: [mockable()] })'), 'webpack 5.89'],
    ['vitest', 'npm install --save-dev vitest@3.1 vite@6 && vitest run -c plugin.mjs', 'vitest 3.1'],
    ['vitest', 'vitest run', 'an older one'],
  ]) {
    app.run(command, {
      fails: true,
      prints: new RegExp(`needs ${tool} ${OLDEST[tool]} or later, but was loaded by ${found}`),
    })
  }
}

export default {
  'Vitest 3.2, Jest 29.7, Vite 6, Rollup 3, esbuild 0.18': oldestMajors,
  'the option packages on Vitest 3.2 and Jest 29.7': packages,
  'Vitest 4.0, Jest 30.0': earlyMinors,
  'an older tool blocks no install, and its adapter says what it needs': tooOld,
}
