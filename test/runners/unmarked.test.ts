import { expect, test } from 'vitest'
import { VITEST } from '../build/mailer.ts'
import { project, tsconfig } from '../support/project.ts'

const NAMES = 'send renamed passed twin quoted shadowed both stored helped'.split(' ')
const exporting = (names) => names.map((name) => `export const ${name} = (..._: unknown[]) => 'real'\n`).join('')

const APP = {
  'tsconfig.json': tsconfig({ paths: { '@/*': ['./src/*'] } }),
  'src/mailer.ts': `${exporting(NAMES)}export class Pool { static open() {} }`,
  'src/other.ts': exporting(NAMES),
  'src/x.ts': `import * as Mailer from './mailer.js'
import { renamed as again, passed, shadowed, Pool } from '@/mailer'
import { twin } from './other.js'
import fs from 'node:fs'
export const a = () => Mailer.send('ada')
export const b = () => \`it's \${again()}\`
export const c = (ids: string[]) => ids.map(passed)
export const d = () => fetch('nowhere')
export const e = () => Date.now()
export const f = () => fs.readlinkSync('nothing')
export const g = () => Pool.open()
export const h = () => [twin(), Mailer.both(), Mailer.stored()]
// Mailer.quoted()
export const i = ['Mailer.quoted()', \`Mailer.quoted()\`, /Mailer.quoted()/] /* Mailer.quoted() */
export const j = ({ shadowed }: { shadowed(): void }) => shadowed()
export const k = { structuredClone() {}, first: shadowed.name }
`,
  'src/marked.ts': `import { defmock, mockable } from 'ts-mockable'
import * as Mailer from './mailer.js'
import * as Other from './other.js'
const mailer = defmock(Mailer)
export const a = () => [mockable(Mailer).both(), mailer().stored(), mockable(Other).send()]
`,
  'src/unloaded.ts': `import { twin } from './mailer.js'\nexport const a = () => twin()`,
  'test/helper.ts': `import { helped } from '../src/mailer.js'\nexport const a = () => helped()`,
  'setup.ts': `export const a = () => Math.random()`,
}

const testFile = (header) => `${header}
  import fs from 'node:fs'
  import { mock } from 'ts-mockable/test'
  import * as Mailer from './src/mailer.js'
  import './src/x.js'
  import './src/marked.js'
  import './test/helper.js'
  test('uses no mock', () => {
    for (const name of ${JSON.stringify(NAMES)}) mock(Mailer, name)
    mock(globalThis, 'fetch').mock('structuredClone')
    mock(Date, 'now')
    mock(Math, 'random')
    mock(fs, 'readlinkSync')
    mock(Mailer.Pool, 'open')
  })`

const NODE = 'node --import ts-mockable/register --import ./setup.ts --test a.test.ts'
const FOR_NODE = { 'a.test.ts': testFile(`import { test } from 'ts-mockable/node-test'`) }

test.each([
  [
    'Vitest',
    'vitest run --no-isolate --maxWorkers 1',
    {
      ...VITEST('', `{ setupFiles: ['./setup.ts'], alias: { '@': import.meta.dirname + '/src' } }`),
      'a.test.ts': testFile(`import { test } from 'vitest'`),
      // The larger file runs first.
      'b.test.ts': `import { test } from 'vitest'\nimport './src/unloaded.js'\ntest('${'b'.repeat(999)}', () => {})`,
    },
  ],
  [
    'Jest',
    'jest',
    {
      'package.json': { jest: { preset: 'ts-mockable/jest', setupFiles: ['./setup.ts'] } },
      'a.test.ts': testFile(''),
    },
  ],
  [
    'Jest with ES modules',
    'NODE_OPTIONS=--experimental-vm-modules jest',
    {
      'package.json': {
        type: 'module',
        jest: { preset: 'ts-mockable/jest', setupFiles: ['./setup.ts'], extensionsToTreatAsEsm: ['.ts'] },
      },
      'a.test.ts': testFile(''),
    },
  ],
  ['node:test', NODE, FOR_NODE],
  ['node:test in CommonJS', NODE, { ...FOR_NODE, 'package.json': {} }],
])('%s: an unused mock is traced to a call with no marker, and to nothing else', async (_, command, files) => {
  const output = await project({ ...APP, ...files }).ok(command)
  const warnings = output.match(/ts-mockable: .*never used.*/g) ?? []
  const found = warnings.map((line) => `${/\S+\.ts:\d+/.exec(line)} ${/mockable\(\w+\)(\.\w+)?/.exec(line)?.[0]}`)
  expect(found.sort()).toEqual([
    'src/x.ts:10 mockable(fs).readlinkSync',
    'src/x.ts:11 mockable(Pool).open',
    'src/x.ts:5 mockable(Mailer).send',
    'src/x.ts:6 mockable(again)',
    'src/x.ts:7 mockable(passed)',
    'src/x.ts:8 mockable(globalThis).fetch',
    'src/x.ts:9 mockable(Date).now',
  ])
})
