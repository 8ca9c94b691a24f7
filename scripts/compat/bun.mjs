// Bun has no module hooks. So each way to run tests under it either works, or says what does.
import { projectAt, tarball } from '../compat-project.mjs'

const FILES = {
  'package.json': { private: true, type: 'module' },
  'tsconfig.json': {
    compilerOptions: {
      module: 'nodenext',
      types: [],
      noCheck: true,
      rootDir: 'src',
      outDir: 'out',
      plugins: [{ transform: 'ts-mockable/transformer', enable: true }],
    },
    include: ['src'],
  },
  'src/mailer.ts': `export const send = (): string => 'real'`,
  'src/app.ts': `import { mockable } from 'ts-mockable'
    import 'ts-mockable/test'
    import * as Mailer from './mailer.js'
    export const run = () => mockable(Mailer, { by: { send: () => 'global' } }).send()`,
  'src/main.ts': `import { run } from './app.js'\nconsole.log(run())`,
  'src/app.test.ts': `import { execFileSync } from 'node:child_process'
    import { expect, test } from 'bun:test'
    import { assertCalled, isolated, mock } from 'ts-mockable/test'
    import { run } from './app.js'
    import * as Mailer from './mailer.js'
    test('by', () => expect(run()).toBe('global'))
    test('a mock', () =>
      isolated(async () => {
        mock(Mailer, 'send', 'mocked')
        await new Promise((resolve) => setTimeout(resolve))
        expect(run()).toBe('mocked')
        assertCalled(Mailer, 'send', { times: 1 })
      }))
    test('a production process', () => expect(String(execFileSync(process.execPath, ['src/main.ts']))).toBe('real\\n'))`,
}

function bunTest() {
  const app = projectAt('bun')
  app.write(FILES)
  app.run(`npm install --save-dev ${tarball} bun@1 typescript@6 ts-patch@3`)
  app.run('bun test ./src', { fails: true, prints: /in place of its `by`\. Bun cannot[^]*1 pass\s+2 fail/ })
  app.run('bun test --preload ts-mockable/register ./src', { fails: true, prints: /ts-mockable: .* which Bun lacks/ })
  app.run('tspc && bun test ./out', { prints: /3 pass\s+0 fail/ })
}

export default { 'bun test with no transform, with register, and on a test build': bunTest }
