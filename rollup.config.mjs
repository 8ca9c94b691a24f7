import { createHash } from 'node:crypto'
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { isAbsolute, join, relative } from 'node:path'
import typescript from '@rollup/plugin-typescript'

const hosts = (kind, names) =>
  Object.fromEntries(names.split(' ').map((name) => [name, `transformer/hosts/${kind}/${name}.ts`]))

const input = {
  index: 'runtime/marker.ts',
  runtime: 'runtime/enabled.ts',
  test: 'runtime/test.ts',
  'test-bundled': 'runtime/test-bundled.ts',
  vitest: 'runtime/runners/vitest.ts',
  'jest-setup': 'runtime/runners/jest.ts',
  'jest-packages': 'runtime/runners/jest-packages.ts',
  packages: 'runtime/packages/index.ts',
  'vitest-packages': 'runtime/packages/vitest.ts',
  'node-test': 'runtime/runners/node-test.ts',
  mocha: 'runtime/runners/mocha.ts',
  playwright: 'runtime/runners/playwright.ts',
  agent: 'runtime/agent/index.ts',
  'agent-thread': 'runtime/agent/line-thread.ts',
  'packages-bundled': 'runtime/packages/bundled.ts',
  transformer: 'transformer/index.ts',
  cli: 'transformer/cli/main.ts',
  ...hosts('compilers', 'nest'),
  ...hosts('bundlers', 'vite rollup esbuild webpack loader'),
  ...hosts('runners', 'jest jest-transform jest-resolver register node-hooks source-reader'),
}

/** Entry points that are one value, which `require` gives directly. */
const PLUGINS = ['vite', 'rollup', 'esbuild', 'webpack']
const SINGLE_VALUES = [...PLUGINS, 'loader', 'jest', 'jest-transform', 'jest-resolver']

/** Gives the CommonJS build its own copy of the declarations, and each entry point a declaration file beside it. */
const declarations = {
  name: 'declarations',
  buildStart: () => rmSync('dist', { recursive: true, force: true }),
  closeBundle() {
    writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n')
    for (const [name, source] of Object.entries(input)) {
      const from = `'./types/${source.replace(/\.ts$/, '.js')}'`
      const hasDefault = /\bas default\b|^export default/m.test(readFileSync(source, 'utf8'))
      const esm = `export * from ${from}\n${hasDefault ? `export { default } from ${from}\n` : ''}`
      const self = PLUGINS.includes(name) ? ' & { default: typeof value }' : ''
      const single = `import type value from ${from}\ndeclare const exported: typeof value${self}\nexport = exported\n`
      writeFileSync(`dist/esm/${name}.d.ts`, esm)
      writeFileSync(`dist/cjs/${name}.d.ts`, SINGLE_VALUES.includes(name) ? single : esm)
    }
    for (const file of readdirSync('dist/esm/types', { recursive: true })) {
      if (file.endsWith('.d.ts')) cpSync(join('dist/esm/types', file), join('dist/cjs/types', file))
    }
  },
}

/** Goes into cache keys, since two installs from git may differ and still have one version. */
const buildId = {
  name: 'build id',
  generateBundle({ format }, bundle) {
    if (format !== 'es') return
    const hash = createHash('sha256')
    for (const name of Object.keys(bundle).sort()) hash.update(bundle[name].code ?? '')
    this.emitFile({ type: 'asset', fileName: 'build-id', source: hash.digest('hex') })
  },
}

/** Rollup's own stand-in for `import.meta.url` asks `document` first, which under jsdom knows nothing of our files. */
const ownLocation = {
  name: 'own location',
  resolveImportMeta: (property, { format }) =>
    format === 'cjs' && property === 'url' ? "require('node:url').pathToFileURL(__filename).href" : null,
}

const INTRINSICS =
  'Array, ArrayBuffer, Boolean, Function, Infinity, Map, Math, Number, Object, Proxy, Reflect, Set, String, Symbol, WeakMap, WeakRef, WeakSet'

/** Jest runs tests in a context of their own, where looking up a global's name is slow. So the runtime does it once. */
const takeIntrinsics = ({ moduleIds }) =>
  moduleIds.some((id) => /^runtime[\\/]\w+[\\/]/.test(relative('.', id))) ? `const { ${INTRINSICS} } = globalThis;` : ''

const shared = { hoistTransitiveImports: false, generatedCode: 'es2015', intro: takeIntrinsics }

export default {
  input,
  external: (id) => !id.startsWith('.') && !isAbsolute(id) && !Object.values(input).includes(id),
  plugins: [
    typescript({
      noEmitOnError: true,
      compilerOptions: {
        module: 'esnext',
        moduleResolution: 'bundler',
        noEmit: false,
        declaration: true,
        outDir: 'dist',
        declarationDir: 'dist/esm/types',
      },
    }),
    declarations,
    buildId,
    ownLocation,
  ],
  output: [
    { ...shared, dir: 'dist', format: 'es', entryFileNames: 'esm/[name].js', chunkFileNames: 'esm/_[name].js' },
    {
      ...shared,
      dir: 'dist',
      format: 'cjs',
      entryFileNames: 'cjs/[name].js',
      chunkFileNames: 'cjs/_[name].js',
      interop: 'auto',
      footer: ({ name, isEntry }) =>
        isEntry && PLUGINS.includes(name) ? 'module.exports.default = module.exports;' : '',
    },
  ],
  onwarn(warning) {
    // `transformer` and `node-test` have a default export beside named ones.
    if (warning.code !== 'MIXED_EXPORTS') throw new Error(warning.message)
  },
}
