import { expect, test } from 'vitest'
import { project } from '../support/project.ts'

const build = (source, options = { auto: ['src'] }) =>
  project({
    'src/main.js': source,
    // Flow's own compiler would come next.
    'build.mjs': `import { rollup } from 'rollup'
      import mockable from 'ts-mockable/rollup'
      const next = { name: 'next', transform: (code) => (console.log(code), '') }
      await rollup({ input: 'src/main.js', plugins: [mockable(${JSON.stringify({ enable: true, ...options })}), next], onwarn() {} })`,
  }).run('node build.mjs')

test.each([
  ['an exact object', '// @flow\nexport type T = {| a: number |}\nf()'],
  ['an opaque type', '/* @flow strict */\nexport opaque type Id = string\nf()'],
  ['a cast, with no pragma', 'export const f = (x: number) =>\n  g((x: any))'],
  ['type arguments, which parse as a comparison', '// @flow\nexport const s = f<string>("a")'],
  ['a union as a type argument', '// @flow\nexport const s = f<string | null>("a")'],
  ['nested type arguments', '// @flow\nexport const s = new Set<Array<string>>([])'],
])('`auto` names Flow as the cause at %s', async (_, source) => {
  expect(await build(source)).toMatchObject({
    status: 1,
    output: expect.stringMatching(/src\/main\.js:2:\d+ - error TSM3006: .* has Flow syntax/),
  })
})

test.each([
  ['Flow that reads as TypeScript', '// @flow\nexport const f = (x: ?string): boolean => g(x) < 1 || x > (2 + 1)'],
  ['a comparison in plain JavaScript', 'export const s = g(a<b>(c))'],
])('`auto` marks %s', async (_, source) => {
  expect(await build(source)).toMatchObject({ status: 0, output: expect.stringContaining('.callee(') })
})

test('a Flow file outside `auto` takes markers', async () => {
  const source = `// @flow\nimport { mockable } from 'ts-mockable'\ntype T = {| a: number |}\nmockable(Math).abs(1)`
  expect(await build(source, {})).toMatchObject({ status: 0, output: expect.stringContaining('.mark(Math') })
})

test("Jest's preset says that it does not compile Flow", async () => {
  const app = project({
    'package.json': { jest: { preset: 'ts-mockable/jest' } },
    'a.test.js': `// @flow\nconst a: number = 1`,
  })
  expect((await app.run('jest')).output).toMatch(/a\.test\.js:2: .* has Flow types.*compiler: 'babel-jest'/)
})
