// The table in docs/setup.md of when the package is a development dependency, row by row.
import { projectAt, tarball, useNode } from '../compat-project.mjs'

const FILES = {
  'package.json': { private: true, type: 'module' },
  'tsconfig.json': {
    compilerOptions: { module: 'nodenext', rewriteRelativeImportExtensions: true, types: [], rootDir: '.' },
    include: ['src'],
  },
  'src/mailer.ts': `export const send = (): string => 'real'`,
  'test/mailer.ts': `export const send = (): string => 'fake'`,
  'src/unmarked.ts': `import { send } from './mailer.ts'\nconsole.log(send())`,
  'src/main.ts': `import { mockable } from 'ts-mockable'
    import * as Fake from '../test/mailer.ts'
    import * as Mailer from './mailer.ts'
    console.log(mockable(Mailer, { by: Fake }).send())`,
}

const REAL = { prints: /^real$/m }
const WITH_MARKERS = ['tsx src/main.ts', 'node src/main.ts', 'node plain/src/main.js']

function dependencies() {
  const app = projectAt('production')
  app.write(FILES)
  app.run(`npm install node@24 tsx@4 && npm install --save-dev ${tarball} typescript@6`)
  useNode(app, 24)
  app.run('tsc --outDir plain && tsc --outDir erased && ts-mockable erase erased && rm -r erased/test')

  app.run('npm prune --omit=dev')
  for (const command of ['node erased/src/main.js', 'node src/unmarked.ts']) app.run(command, REAL)
  for (const command of WITH_MARKERS) app.run(command, { fails: true, prints: /Cannot find package 'ts-mockable'/ })

  app.run(`npm install --save-prod ${tarball} && npm ci --omit=dev`)
  useNode(app, 24)
  for (const command of WITH_MARKERS) app.run(command, REAL)
  app.run('rm -r test plain/test')
  for (const command of WITH_MARKERS) app.run(command, { fails: true, prints: /Cannot find module .*test.mailer/ })
}

export default { 'what must be installed, with and without a build that erases': dependencies }
