// The clock, the environment, files and requests on Node 24, whose async context and HTTP events differ from Node 20's.
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { projectAt, root, runOwnTests, tarball, USED_PACKAGES, useNode } from '../compat-project.mjs'

const entry = (from, together, names = '') => `import * as runner from '${from}'
  import { worldTests } from './suite.js'
  worldTests({ ...runner, ${names} together: (title, body) => ${together} })`

const AUTO = { auto: ['world/app/**'], packages: false }
const PATIENT = '--maxConcurrency 250 --testTimeout 200000'

function world() {
  const app = projectAt('world')
  for (const folder of ['world', 'user']) cpSync(join(root, 'test', folder), join(app.cwd, folder), { recursive: true })
  app.write({
    'package.json': {
      private: true,
      type: 'module',
      jest: {
        preset: 'ts-mockable/jest',
        testMatch: ['**/world/jest.ts'],
        transform: { '\\.ts$': ['ts-mockable/jest/transform', AUTO] },
      },
    },
    'tsconfig.json': {
      compilerOptions: { target: 'es2022', plugins: [{ transform: 'ts-mockable/transformer', ...AUTO }] },
    },
    'vitest.config.mjs': `import mockable from 'ts-mockable/vite'
      export default { plugins: [mockable(${JSON.stringify(AUTO)})], test: { include: ['world/vitest.ts'] } }`,
    'world/vitest.ts': entry('vitest', 'runner.describe.concurrent(title, () => body(runner.test))'),
    'world/jest.ts': entry('@jest/globals', 'runner.describe(title, () => body(runner.test.concurrent))'),
    'world/node.ts': entry(
      'ts-mockable/node-test',
      'runner.describe(title, { concurrency: true }, () => body(runner.test))',
      'beforeAll: runner.before, afterAll: runner.after,',
    ),
  })
  app.run(
    `npm install --save-dev ${tarball} node@24 vitest@4 jest@30 memfs@4 express@5 fastify@5 axios@1 supertest@7 undici@7`,
  )
  useNode(app, 24)
  app.run(`vitest run --sequence.shuffle ${PATIENT}`, { prints: /Tests +200 passed/ })
  app.run(`jest --randomize ${PATIENT}`, { prints: /Tests: +200 passed/ })
  app.run('node --import ts-mockable/register --test world/node.ts', { prints: /pass 200\b/ })
  app.run('vitest run --root user clock environment http blank', { prints: /Test Files +4 passed/ })
}

function packages() {
  const app = projectAt('packages')
  app.write({ 'package.json': { private: true, type: 'module' } })
  app.run(`npm install --save-dev ${tarball} node@24 vitest@4 jest@30 ${USED_PACKAGES}`)
  useNode(app, 24)
  runOwnTests(app, {
    'runners/packages': ["by the 'text' route '--pool", "under '(Jest|node:test)', by the 'text'"],
    'runners/packages-modes': ['agree under Vitest', 'agree under (Jest, in one|node:test)', 'mock of node:fs'],
  })
}

function processes() {
  const app = projectAt('processes')
  app.write({ 'package.json': { private: true, type: 'module' } })
  const tools = 'node@24 vitest@4 ts-patch@3 typescript@6 @types/node@20 esbuild@0.28'
  app.run(`npm install --save-dev ${tarball} ${tools} express@5 ky@1 memfs@4`)
  useNode(app, 24)
  runOwnTests(app, {
    'runners/remote': ["under 'Vitest', with 'auto'", "under 'node:test'"],
    'runners/remote-faults': ['killed in a call', 'times out', 'cannot be cloned', 'passes the scope on', '`register`'],
  })
}

export default {
  "a test's own world on Node 24": world,
  'the option packages on Node 24': packages,
  'mocks across processes on Node 24': processes,
}
