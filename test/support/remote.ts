// The program in test/remote/src, as a test build that serves.
import { join } from 'node:path'
import { onTestFinished } from 'vitest'
import { project, readTree, ROOT, tsconfig } from './project.ts'

const { 'suite.ts': SUITE, 'sdk.cjs': SDK, ...FILES } = readTree(join(ROOT, 'test/remote'))

export { SUITE }

const withoutMarkers = (text) =>
  text
    .replace(/import { mockable }.*\n|import \* as FakeMailer.*\n/g, '\n')
    .replace(/mockable\(([\w.]+)(, {.*?})?\)/g, '$1')

const AUTO = { auto: ['src/**'], globalMocks: { './src/mailer.ts': './src/fake-mailer.ts' } }

const BUILDS = {
  tspc: (options) => ({
    build: 'tspc -p tsconfig.build.json',
    'tsconfig.build.json': tsconfig({
      noCheck: true,
      rootDir: 'src',
      plugins: [{ transform: 'ts-mockable/transformer', ...options }],
    }),
  }),
  // With this package and the SDK in it, and minified.
  bundle: (options) => ({
    build: 'node build.mjs',
    'build.mjs': `import { build } from 'esbuild'
      import mockable from 'ts-mockable/esbuild'
      await build({
        entryPoints: ['src/server.ts', 'src/cli.ts'], outdir: 'out', bundle: true, platform: 'node', format: 'esm', minify: true,
        keepNames: true, external: ['express'${options.auto ? '' : ", 'sdk'"}], plugins: [mockable(${JSON.stringify(options)})],
      })`,
  }),
}

/** A project that has been built. `files` go beside the program. */
export async function builtProject(files, { by = 'tspc', isAuto = false, ...given } = {}) {
  const options = { enable: true, packages: true, check: false, ...(isAuto && AUTO), ...given }
  const { build, ...config } = BUILDS[by](options)
  const program = Object.entries(FILES).map(([file, text]) => [file, isAuto ? withoutMarkers(text) : text])
  const all = { 'tsconfig.json': tsconfig({ noCheck: true }), ...Object.fromEntries(program), ...config, ...files }
  // The program is made of ES modules, whatever its tests are.
  const app = project({ ...all, 'out/package.json': { type: 'module' } }, { packages: { sdk: SDK } })
  await app.ok(build)
  return app
}

/** Stops with the test. `env` has what the tests that are run against it need. */
export async function serve(app, flags = '--import ts-mockable/agent', env = {}) {
  const server = app.start(`exec node ${flags} out/server.js`, env)
  onTestFinished(() => server.stop())
  const [SERVER] = /http:\S+/.exec(await server.next(/Listening on \S+ /))
  return { ...server, env: { ...env, SERVER, CLI: app.path('out/cli.js') } }
}
