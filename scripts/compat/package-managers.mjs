// pnpm and Yarn let a package import only what it declares. Bun loads CommonJS in a way of its own.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { projectAt, root, tarball } from '../compat-project.mjs'
import { readBlocks } from '../markdown.mjs'

/** An empty project with this tool on its path. The tool keeps its caches beside it, and not in the user's home. */
function withTool(name, spec) {
  const tool = projectAt(`${name}-tool`)
  tool.write({ 'package.json': { private: true } })
  tool.run(`npm install ${spec}`)
  const state = ['XDG_DATA_HOME', 'XDG_CACHE_HOME', 'XDG_STATE_HOME', 'YARN_GLOBAL_FOLDER'].map(
    (key) => `${key}="${tool.cwd}/state"`,
  )
  const registry = tool.run('npm config get registry').trim()
  const settings = [
    `PATH="${tool.cwd}/node_modules/.bin:$PATH"`,
    spec === 'yarn@1' ? `YARN_REGISTRY=${registry}` : `YARN_NPM_REGISTRY_SERVER=${registry}`,
    'DO_NOT_TRACK=1 YARN_ENABLE_TELEMETRY=0 YARN_ENABLE_IMMUTABLE_INSTALLS=0 npm_config_update_notifier=false',
  ]
  const app = projectAt(name)
  return {
    ...app,
    run: (command, options) => app.run(`export ${[...state, ...settings].join(' ')}; ${command}`, options),
  }
}

const mailer = (folder) => ({
  [`${folder}/smtp.ts`]: `export const deliver = (to: string) => 'real ' + to\nexport const stamp = () => 'real'`,
  [`${folder}/index.ts`]: `import { mockable } from 'ts-mockable'
    import * as Smtp from './smtp.js'
    export { Smtp }
    export const send = (to: string) => mockable(Smtp, { by: { deliver: () => 'fake' } }).deliver(to)
    export const unmarked = () => Smtp.stamp()`,
})

const jestTest = (from, more = '') => `import { mock } from 'ts-mockable/test'
  import { send, Smtp, unmarked } from '${from}'
  test('has the global mock, then its own', () => {
    expect(send('ada')).toBe('fake')
    mock(Smtp, 'deliver', 'mocked')
    expect(send('ada')).toBe('mocked')
    ${more}
  })`
const vitestTest = (...args) => `import { expect, test } from 'vitest'\n${jestTest(...args)}`

function pnpmWorkspace() {
  const app = withTool('pnpm', 'pnpm@10')
  app.write({
    'package.json': { private: true, type: 'module' },
    // With nothing hoisted, we cannot borrow another package's dependencies.
    'pnpm-workspace.yaml': 'packages: [packages/*]\nhoist: false\nstrictPeerDependencies: true\n',
    'packages/mailer/package.json': { name: 'mailer', type: 'module', exports: './src/index.ts' },
    'packages/shop/package.json': { name: 'shop', type: 'module', dependencies: { mailer: 'workspace:*' } },
    ...mailer('packages/mailer/src'),
    'packages/mailer/a.test.ts': vitestTest('./src/index.js'),
    'packages/shop/src/index.ts': `export * from 'mailer'`,
    'packages/shop/a.test.ts': vitestTest(
      './src/index.js',
      `mock(Smtp, 'stamp', 'auto'); expect(unmarked()).toBe('auto')`,
    ),
  })
  app.run('pnpm install')
  for (const { file, text, commands } of readBlocks(readFileSync(join(root, 'docs/setup/pnpm.md'), 'utf8'))) {
    if (file) app.write({ [file]: text })
    for (const command of commands) {
      const output = app.run(command.replace(/\/path\/to\/\S+/, tarball))
      if (command.includes('vitest run')) assertPassed(output, 2)
    }
  }
  app.run('pnpm add --workspace-root --save-dev vitest@3.2 vite@6 rollup@3 esbuild@0.18 jest@29')
  assertPassed(app.run('pnpm exec vitest run'), 2)
  underJest(app, 'pnpm exec')
}

function assertPassed(output, count) {
  assert.match(output, new RegExp(`Tests:? +${count} passed`))
  assert.doesNotMatch(output, /ts-mockable:/)
}

function underJest(app, exec) {
  app.write({
    'jest.config.mjs': `export default { preset: 'ts-mockable/jest', roots: ['jest'], testMatch: ['**/a.ts'] }`,
    ...mailer('jest'),
    'jest/a.ts': jestTest('./index.js'),
  })
  assertPassed(app.run(`${exec} jest`), 1)
}

function yarn(name, spec) {
  const app = withTool(name, spec)
  const older = { vitest: '~3.2', vite: '^6', rollup: '^3', esbuild: '^0.18', jest: '^29' }
  app.write({
    'package.json': {
      private: true,
      type: 'module',
      devDependencies: { ...older, 'ts-mockable': `file:${tarball}` },
      // Yarn 1 would give Vitest a second, later Vite.
      resolutions: { vite: older.vite },
    },
    'yarn.lock': '',
    'vite.config.mjs': `import mockable from 'ts-mockable/vite'\nexport default { plugins: [mockable()] }`,
    ...mailer('src'),
    'a.test.ts': vitestTest('./src/index.js'),
  })
  assert.doesNotMatch(app.run('yarn install'), /ts-mockable.*peer|peer.*ts-mockable/i)
  assertPassed(app.run('yarn vitest run'), 1)
  underJest(app, 'yarn')
  app.run('yarn vite build --ssr src/index.ts && yarn ts-mockable verify dist')
  app.run(`node -e "import('./dist/index.js').then(({ send }) => console.log(send('ada')))"`, { prints: /^real ada$/m })
}

function bun() {
  const app = withTool('bun', 'bun@1')
  app.write({
    'package.json': { private: true, type: 'module' },
    'main.ts': `import { assertCalled, isolated, mock, stub } from 'ts-mockable/test'
      const store = stub({ save: (_: object) => 'stub' })
      const save = (answer: string) => isolated(async () => {
        mock(store, 'save', answer)
        await new Promise((resolve) => setTimeout(resolve, 5))
        return store.save({})
      })
      console.log(typeof Bun, ...(await Promise.all([save('a'), save('b')])))
      isolated(() => {
        store.save({ id: 1, name: 'Ada' })
        assertCalled(store, 'save', { args: [{ id: 2, name: 'Ada' }] })
      })`,
  })
  app.run(`npm install ${tarball}`)
  // The message needs both of our dependencies: one prints the values, and one compares the lines.
  app.run('bun main.ts', { fails: true, prints: /^object a b$[^]*- +"id": 2,\s+\+ +"id": 1,\s+"name": "Ada"/m })
}

export default {
  'a pnpm workspace with Vitest projects, then with older tools': pnpmWorkspace,
  'Yarn 1, beside older tools': () => yarn('yarn-1', 'yarn@1'),
  "Yarn 4 with Plug'n'Play, beside older tools": () => yarn('yarn-4', '@yarnpkg/cli-dist@4'),
  '`isolated` under Bun': bun,
}
