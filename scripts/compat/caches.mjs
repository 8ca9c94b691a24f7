// Caches that only a real install shows: pnpm's links, and the build info of the oldest and the newest compiler.
import { projectAt, tarball, useNode } from '../compat-project.mjs'

const main = (from) => `import { mockable } from 'ts-mockable'
  import * as Fake from '../mocks/mailer.js'
  import * as Mailer from '${from}'
  console.log(mockable(Mailer, { by: Fake }).send('ada'))`

const COMPILER = { target: 'es2022', module: 'nodenext', types: [], rootDir: '.', outDir: 'out' }
const FILES = {
  'package.json': { private: true, type: 'module' },
  'mocks/mailer.ts': `export const send = (to: string): string => 'fake ' + to`,
}

function pnpmUpgrade() {
  const app = projectAt('pnpm-upgrade')
  app.write({
    ...FILES,
    'src/main.ts': main('mailer'),
    'tsconfig.json': { compilerOptions: COMPILER, include: ['src'] },
  })
  for (const [version, type] of Object.entries({ '1.0.0': 'string', '2.0.0': 'number' })) {
    app.write({
      'mailer/package.json': { name: 'mailer', version },
      'mailer/index.d.ts': `export declare function send(to: string): ${type}`,
    })
    app.run('npm pack ./mailer')
  }
  const add = (packages) =>
    app.run(`npx --yes pnpm@10 add --config.update-notifier=false --store-dir store ${packages}`)
  add(`${tarball} ./mailer-1.0.0.tgz`)
  app.run('ts-mockable check')
  add('./mailer-2.0.0.tgz')
  app.run('ts-mockable check', { fails: true, prints: /TSM2002/ })
}

function buildMode(node, typescript, patch) {
  const app = projectAt(`build-mode-${typescript}`)
  const plugins = (enable) => [{ transform: 'ts-mockable/transformer', strictArity: true, enable }]
  app.write({
    ...FILES,
    'src/main.ts': main('./mailer.js'),
    'src/mailer.ts': `export const send = (to: string): string => 'real ' + to`,
    'tsconfig.test.json': { extends: './tsconfig.json', compilerOptions: { plugins: plugins(true) } },
  })
  app.run(`npm install --save-dev ${tarball} node@${node} typescript@${typescript} ts-patch@${patch}`)
  useNode(app, node)
  for (const incremental of [false, true]) {
    const compilerOptions = {
      ...COMPILER,
      skipLibCheck: true,
      incremental,
      noEmitOnError: true,
      plugins: plugins(false),
    }
    app.write({ 'tsconfig.json': { compilerOptions, include: ['src'] } })
    for (const name of ['tsconfig.json', 'tsconfig.test.json', 'tsconfig.json'])
      app.run(`tspc -b ${name} && node out/src/main.js`, { prints: name.includes('test') ? /^fake/ : /^real/ })
  }
  app.write({ 'mocks/mailer.ts': `export const send = (): string => 'fake'` })
  for (let run = 0; run < 2; run++) app.run('tspc -b', { fails: true, prints: /TSM2003/ })
}

export default {
  'a pnpm upgrade of the mocked package': pnpmUpgrade,
  'tspc -b with TypeScript 5.6 and ts-patch 3': () => buildMode(20, '5.6', 3),
  'tspc -b with TypeScript 6 and ts-patch 4': () => buildMode(24, '6', 4),
}
