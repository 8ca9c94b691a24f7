// Each runner, with the prelude that gives a shared suite its `api`, and the files and command that run `a.test.ts`.
import { tsconfig } from './project.ts'

export const VITEST_API = `import * as vitest from 'vitest'
  const api = { ...vitest, together: (title, body) => vitest.describe.concurrent(title, () => body(vitest.test)) }`
export const JEST_API = `import * as globals from '@jest/globals'
  const api = { ...globals, together: (title, body) => globals.describe(title, () => body(globals.test.concurrent)) }`
export const NODE_API = `import * as node from 'ts-mockable/node-test'
  const together = (title, body) => node.describe(title, { concurrency: true }, () => body(node.test))
  const api = { ...node, beforeAll: node.before, afterAll: node.after, together }`

const plugins = (options) => [{ transform: 'ts-mockable/transformer', ...options }]
const config = (options) => tsconfig({ jsx: 'react-jsx', noCheck: true, ...options }, ['**/*'])
const COMMONJS = { module: 'node16', moduleResolution: 'node16' }

export const RUNNERS = [
  {
    name: 'Vitest',
    api: VITEST_API,
    passed: /Tests +(\d+) passed \(\1\)/,
    text: (options) => ({
      command: 'vitest run --maxConcurrency 250',
      'tsconfig.json': config(),
      'vitest.config.mjs': `import mockable from 'ts-mockable/vite'\nexport default { plugins: [mockable(${JSON.stringify(options)})] }`,
    }),
    AST: (options) => ({
      command: 'tspc && vitest run --maxConcurrency 250',
      'tsconfig.json': config({ plugins: plugins({ enable: true, ...options }) }),
      // Our node_modules is a link that leads out of the project, where Vitest 3 would not follow.
      'vitest.config.mjs': `export default { server: { fs: { strict: false } }, test: { dir: 'out', setupFiles: ['ts-mockable/vitest'] } }`,
    }),
  },
  {
    name: 'Jest',
    api: JEST_API,
    passed: /Tests: +(\d+) passed, \1 total/,
    text: (options) => ({
      command: 'jest --maxConcurrency 250',
      'tsconfig.json': config(),
      'package.json': {
        jest: { preset: 'ts-mockable/jest', transform: { '\\.tsx?$': ['ts-mockable/jest/transform', options] } },
      },
    }),
    AST: (options) => ({
      command: 'tspc && jest --maxConcurrency 250',
      'tsconfig.json': config({ ...COMMONJS, plugins: plugins({ enable: true, ...options }) }),
      'package.json': { jest: { roots: ['out'], transform: {}, setupFilesAfterEnv: ['ts-mockable/jest/setup'] } },
    }),
  },
  {
    name: 'node:test',
    api: NODE_API,
    passed: /# pass (\d+)\n# fail 0/,
    text: (options) => ({
      command: 'node --import ts-mockable/register --test --test-reporter tap a.test.ts',
      'tsconfig.json': config({ plugins: plugins(options) }),
    }),
    AST: (options) => ({
      command: 'tspc && node --test --test-reporter tap out/a.test.js',
      // An older target, so that the compiler lowers the optional chains and private fields that we have edited.
      'tsconfig.json': config({ target: 'es2019', plugins: plugins({ enable: true, ...options }) }),
    }),
  },
]

export const JEST_ESM = {
  ...RUNNERS[1],
  name: 'Jest with ES modules',
  text(options) {
    const { command, 'package.json': manifest, ...files } = RUNNERS[1].text(options)
    return {
      ...files,
      command: `NODE_OPTIONS=--experimental-vm-modules ${command}`,
      'package.json': { type: 'module', jest: { ...manifest.jest, extensionsToTreatAsEsm: ['.ts'] } },
    }
  },
}
