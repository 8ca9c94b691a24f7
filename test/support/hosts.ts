// Each build host, as the config files and the command that turn src/main.ts into something Node runs.
import { project, tsconfig } from './project.ts'

const json = JSON.stringify
const EXTERNAL = '[/^node:/, /^ts-mockable/, "os"]'
const COMMONJS = { 'package.json': { type: 'commonjs' } }
const NODE16 = { module: 'node16', moduleResolution: 'node16' }

const tspc = (name, compilerOptions = {}, files = {}) => ({
  name,
  route: 'ast',
  command: 'tspc',
  main: 'out/src/main.js',
  files: (options, extra, include) => ({
    ...files,
    'tsconfig.json': tsconfig(
      { ...compilerOptions, ...extra, plugins: [{ transform: 'ts-mockable/transformer', ...options }] },
      include,
    ),
  }),
})

const bundler = (name, command, file, config, route = 'text') => ({
  name,
  route,
  command,
  bundles: true,
  main: 'out/main.js',
  files: (options, extra, include) => ({
    'tsconfig.json': tsconfig(extra, include),
    [file]: config(json(options), extra.sourceMap ?? false),
  }),
})

const rollupConfig = (imports, plugins) => (options, sourcemap) => `
  import typescript from '@rollup/plugin-typescript'
  ${imports}
  export default { input: 'src/main.ts', external: ${EXTERNAL}, output: { dir: 'out', sourcemap: ${sourcemap} }, plugins: [${plugins(options)}] }`

const webpack = (name, ours) =>
  bundler(
    name,
    'webpack',
    'webpack.config.cjs',
    (options, sourcemap) => `
      const mockable = require('ts-mockable/webpack')
      module.exports = {
        mode: 'none', target: 'node20', entry: './src/main.ts', devtool: ${sourcemap} && 'source-map',
        experiments: { outputModule: true }, output: { path: __dirname + '/out', filename: 'main.js', module: true },
        externals: [/^ts-mockable/], resolve: { extensionAlias: { '.js': ['.ts', '.tsx', '.js'] } },
        module: { rules: [{ test: /\\.tsx?$/, loader: 'ts-loader', options: { transpileOnly: true } }, ${ours(options).rule ?? ''}] },
        plugins: [${ours(options).plugin ?? ''}],
      }`,
  )

export const BUILD_HOSTS = [
  tspc('tspc'),
  tspc('tspc, CommonJS', NODE16, COMMONJS),
  tspc('tspc, verbatimModuleSyntax', { verbatimModuleSyntax: true }),
  bundler(
    '@rollup/plugin-typescript',
    'rollup -c',
    'rollup.config.mjs',
    rollupConfig(
      `import { mockableTransformers } from 'ts-mockable/transformer'`,
      (options) => `typescript({ transformers: mockableTransformers(${options}) })`,
    ),
    'ast',
  ),
  bundler(
    'rollup',
    'rollup -c',
    'rollup.config.mjs',
    rollupConfig(`import mockable from 'ts-mockable/rollup'`, (options) => `mockable(${options}), typescript()`),
  ),
  bundler(
    'vite build',
    'vite build',
    'vite.config.mjs',
    (options, sourcemap) => `
      import mockable from 'ts-mockable/vite'
      export default {
        plugins: [mockable(${options})],
        build: { ssr: 'src/main.ts', outDir: 'out', sourcemap: ${sourcemap}, rollupOptions: { external: ${EXTERNAL} } },
      }`,
  ),
  bundler(
    'esbuild',
    'node build.mjs',
    'build.mjs',
    (options, sourcemap) => `
      import { build } from 'esbuild'
      import mockable from 'ts-mockable/esbuild'
      await build({
        entryPoints: ['src/main.ts'], outdir: 'out', bundle: true, platform: 'node', format: 'esm', target: 'node20',
        packages: 'external', sourcemap: ${sourcemap}, plugins: [mockable(${options})],
      }).catch(() => process.exit(1))`,
  ),
  webpack('webpack', (options) => ({ plugin: `mockable(${options})` })),
]

/** The route for a compiler that runs no transformers. It makes production builds only. */
export const ERASE_HOSTS = [
  { ...tspc('tsc, then erase'), route: 'text', command: 'tsc && ts-mockable erase out' },
  {
    ...tspc('tsc, then erase, CommonJS', NODE16, COMMONJS),
    route: 'text',
    command: 'tsc && ts-mockable erase out',
    keepsHelpers: true,
  },
]

/** The same transformers as in `@rollup/plugin-typescript`, but they report for themselves. */
const TRANSFORMERS_AS_PLUGIN = bundler(
  'the transformers as a plugin',
  'rollup -c',
  'rollup.config.mjs',
  rollupConfig(
    `import { mockableTransformers } from 'ts-mockable/transformer'`,
    (options) => `[mockableTransformers(${options})].map((m) => [typescript({ transformers: m }), m])`,
  ),
  'ast',
)

/** The webpack plugin runs the same loader, so only the tests of what differs ask for this one. */
const LOADER_ALONE = webpack('the loader', (options) => ({
  rule: `{ test: /\\.[cm]?[jt]sx?$/, enforce: 'pre', loader: 'ts-mockable/loader', options: ${options} }`,
}))

export const hostsNamed = (...names) =>
  [...BUILD_HOSTS, ...ERASE_HOSTS, LOADER_ALONE, TRANSFORMERS_AS_PLUGIN].filter(({ name }) => names.includes(name))

export function projectFor(host, files, options = {}, { compilerOptions = {}, include = ['src'], ...rest } = {}) {
  return project({ ...host.files(options, compilerOptions, include), ...files }, rest)
}
