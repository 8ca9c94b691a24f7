import { beforeAll, expect, test } from 'vitest'
import { project, tsconfig } from '../support/project.ts'

const HEADER = `import { defmock, mockable } from 'ts-mockable'; import * as T from 'ts-mockable'; import * as fs from 'node:fs'\n`

// ^ marks the position that is reported.
const REFUSED = [
  ['const m = ^mockable', 1001, 'Call it where it is needed'],
  ['[fs].map(^mockable)', 1001, 'used as a value'],
  ['const all = { ^defmock }', 1001, 'used as a value'],
  ['^mockable.call(null, fs)', 1001, 'used as a value'],
  ['const { mockable: m } = ^T', 1001, "Write import { mockable } from 'ts-mockable'"],
  ["^import('ts-mockable').then((m) => m.mockable(fs))", 1001, 'cannot be found'],
  ['export { ^mockable }', 1002, 'cannot be re-exported'],
  ['export default ^mockable', 1002, 'in each file'],
  ["^export * from 'ts-mockable'", 1002, 'cannot be re-exported'],
  ["^export { mockable as m } from 'ts-mockable'", 1002, 'cannot be re-exported'],
  ['mockable(^...[fs])', 1003, 'Write it out'],
  ['^mockable()', 1003, 'takes a target'],
  ['mockable(fs, {}, ^1)', 1003, 'takes a target'],
  ['mockable(fs, ^options)', 1004, 'must be an object literal'],
  ['mockable(fs, { ^...options })', 1004, 'Write them in place'],
  ['mockable(fs, { ^bye: fs })', 1004, 'Did you mean "by"?'],
  ["^mockable(fs.readFileSync)('a')", 1005, 'mockable(fs).readFileSync(…)'],
  ["(^mockable(fs.readFileSync as any))!('a')", 1005, 'Mark its owner'],
  ['^mockable(() => 1)()', 1005, 'not a plain name'],
  ['export const ^files = defmock(fs)', 1006, 'Declare one in each file'],
  ['const files = defmock(fs); export { ^files }', 1006, 'cannot be exported'],
  ['let files = ^defmock(fs)', 1006, 'whole value of a constant'],
  ['const files = defmock(fs); [1].map(^files)', 1007, 'Call it with no arguments'],
  ['const files = defmock(^new Map())', 1008, 'Put it in a constant first'],
  ['const files = defmock(fs); (fs) => ^files().open()', 1008, 'Rename the inner fs'],
]

const ACCEPTED = [
  "import type { GlobalMock } from 'ts-mockable'; export type { GlobalMock }; type M = typeof mockable",
  'const o = { mockable: 1 }; o.mockable; mockable: for (;;) break mockable',
  'function f() { use(mockable); var mockable }',
  'try {} catch (mockable) { use(mockable) }; for (const mockable of []) use(mockable)',
  'const f = function mockable() { return mockable }; class C { m({ a: [mockable] }) { return mockable } }',
  'switch (1) { case 1: use(mockable); default: let mockable }; namespace N { export const mockable = 1; use(mockable) }',
  "const text = 'ts-mockable'; // mockable(",
]

let problems

beforeAll(async () => {
  const sources = [...REFUSED.map(([source]) => source.replace('^', '')), ...ACCEPTED]
  const app = project({
    'tsconfig.json': tsconfig(),
    ...Object.fromEntries(sources.map((source, index) => [`src/${index}.ts`, HEADER + source])),
  })
  problems = JSON.parse((await app.run('ts-mockable check --json')).output).problems
})

const problemsIn = (index) => problems.filter(({ file }) => file === `src/${index}.ts`)

test.each(REFUSED)('%s is refused with TSM%i, a position and the fix', (source, code, fix) => {
  const index = REFUSED.findIndex(([other]) => other === source)
  expect(problemsIn(index)).toMatchObject([
    { code: `TSM${code}`, line: 2, column: source.indexOf('^') + 1, message: expect.stringContaining(fix) },
  ])
})

test.each(ACCEPTED)('%s is not taken for a marker', (source) => {
  expect(problemsIn(REFUSED.length + ACCEPTED.indexOf(source))).toEqual([])
})
