// Nest's CLI, in the layouts of its own templates.
import assert from 'node:assert/strict'
import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import {
  assertErases,
  assertGuardCatches,
  assertRefusesWrongMock,
  follow,
  installed,
  MAILER_APP,
  MOCK,
  tsconfig,
  whileRunning,
  WRONG_MOCK,
} from '../compat-routes.mjs'

const TEMPLATE = {
  declaration: true,
  emitDecoratorMetadata: true,
  experimentalDecorators: true,
  incremental: true,
  isolatedModules: true,
  outDir: './dist',
  sourceMap: true,
  types: [],
}

const files = (common, forBuild) => ({
  ...MAILER_APP,
  'tsconfig.json': tsconfig({ ...TEMPLATE, ...common }, ['src', 'test']),
  'tsconfig.build.json': { extends: './tsconfig.json', include: ['src'], exclude: ['**/*spec.ts'], ...forBuild },
})

/** Version 11 has no `rootDir`, so a stray file moves the output. In version 12 it is an error. */
const VERSIONS = {
  11: {
    packages: '@nestjs/cli@11 typescript@5 @swc/cli@0.7 @swc/core@1',
    type: 'commonjs',
    files: files({ paths: { '@mocks/*': ['./test/mocks/*'] }, baseUrl: './' }),
  },
  12: {
    packages:
      '@nestjs/cli@12 @nestjs/common@12 @nestjs/core@12 @nestjs/testing@12 reflect-metadata@0.2 rxjs@7 ' +
      'typescript@6 @swc/cli@0.8 @swc/core@1 vitest@4',
    type: 'module',
    files: files({ rootDir: '.' }, { compilerOptions: { rootDir: './src' } }),
  },
}

const projects = {}
function project(version) {
  const { packages, type, files } = VERSIONS[version]
  const app = (projects[version] ??= installed(`nest-${version}`, packages, { 'package.json': { type } }))
  app.run('rm -rf src test dist *.tsbuildinfo')
  app.write(files)
  const build = follow(app, 'nest.md', '## The tsc builder')
  const config = JSON.parse(app.read('nest-cli.json').replace(/^\/\/.*/, ''))
  const configure = (changes) =>
    app.write({ 'nest-cli.json': { ...config, compilerOptions: { ...config.compilerOptions, ...changes } } })
  configure()
  return { app, build, configure }
}

const withOptions = (options) => ({ plugins: [{ name: 'ts-mockable/nest', options }] })

function assertLayout(app) {
  const scripts = readdirSync(join(app.cwd, 'dist'), { recursive: true }).filter((name) => name.endsWith('.js'))
  assert.deepEqual(scripts.sort(), ['mailer.js', 'main.js', 'welcome.js'])
}

async function tscBuilder(version) {
  const { app, build } = project(version)
  await assertErases(app, build)
  assertLayout(app)
  assertRefusesWrongMock(app, build)
  // The compiler has nothing against this one, so the exit code is ours.
  app.write({ 'src/misused.ts': `import { mockable } from 'ts-mockable'\nexport const marker = mockable\n` })
  app.run('nest build', { fails: true, prints: /src\/misused\.ts:2:23 - error TSM1001/ })
}

async function swcBuilder(version) {
  const { app } = project(version)
  const build = follow(app, 'nest.md', '## The swc builder')
  await assertErases(app, build)
  assertLayout(app)
  assertRefusesWrongMock(app, build)
  assertGuardCatches(app, build.replace('ts-mockable erase dist && ', ''))
}

export default {
  'version 11, the tsc builder': () => tscBuilder(11),
  'version 11, the swc builder': () => swcBuilder(11),
  'version 12, the tsc builder': () => tscBuilder(12),
  'version 12, the swc builder': () => swcBuilder(12),

  async 'version 11, a `by` behind an alias, which Nest rewrites first'() {
    const { app, build } = project(11)
    app.write({ 'src/welcome.ts': MAILER_APP['src/welcome.ts'].replace('../test/mocks/mailer.js', '@mocks/mailer') })
    await assertErases(app, build)
    assertLayout(app)
  },

  async 'version 11, an incremental build keeps no marker and no test build'() {
    const { app, build, configure } = project(11)
    configure({ deleteOutDir: false, plugins: [] })
    assertGuardCatches(app, build)
    configure({ deleteOutDir: false })
    app.run('nest build', { fails: true, prints: /dist\/src\/welcome\.js:1:1 - error TSM3003/ })

    app.run('rm -r dist')
    app.write({
      'tsconfig.build.json': { extends: './tsconfig.json', compilerOptions: { rootDir: '.' }, include: ['src'] },
    })
    configure({ deleteOutDir: false, ...withOptions({ enable: true }) })
    app.run('nest build && node dist/src/main.js', { prints: /^fake ada/m })
    configure({ deleteOutDir: false })
    app.run(`${build} && node dist/src/main.js`, { prints: /^real ada/m })
  },

  'version 12, a file outside `rootDir` that production needs is still an error'() {
    const { app } = project(12)
    app.write({ 'src/other.ts': `export { prefix } from '../test/mocks/prefix.js'\n` })
    const output = app.run('nest build', { fails: true, prints: /prefix\.ts' is not under 'rootDir'/ })
    assert.doesNotMatch(output, /mailer\.ts' is not under/)
  },

  async 'version 12, `nest start --watch` erases, and outlives a wrong global mock'() {
    const { app } = project(12)
    await whileRunning(app, 'nest start --watch --preserveWatchOutput', async (next) => {
      await next(/real ada/)
      app.write({ [MOCK]: WRONG_MOCK })
      await next(/TSM2001: The export "sned"[^]*Found 1 error/)
      app.write({ [MOCK]: MAILER_APP[MOCK] })
      await next(/real ada/)
    })
    assertLayout(app)
    assert.equal(existsSync(join(app.cwd, 'test/mocks/mailer.js')), false)
  },

  'version 12, the tests'() {
    const { app } = project(12)
    app.run(follow(app, 'nest.md', '## Tests'), { prints: /Tests +1 passed/ })
  },
}
