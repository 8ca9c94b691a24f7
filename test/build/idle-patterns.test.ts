import { expect, test } from 'vitest'
import { BUILD_HOSTS, projectFor } from '../support/hosts.ts'
import { project, tsconfig } from '../support/project.ts'

const auto = ['src/**', 'src/main.ts', '**/main.ts', '!src/none.ts', 'lib/**']
const MAIN = { 'src/main.ts': 'export const one = 1' }
const warnings = (output) =>
  [...output.matchAll(/ts-mockable: the `auto` pattern (\S+) matches no script from the root (\S+),/g)].map((match) =>
    match.slice(1),
  )

test.each(BUILD_HOSTS.filter(({ name }) => !name.includes(',')))(
  '$name tells of a pattern that matches no file',
  async (host) => {
    const app = projectFor(host, MAIN, { enable: true, auto })
    expect(warnings(await app.ok(host.command))).toEqual([['"lib/**"', app.dir]])
  },
)

test('Vitest tells a project that inherits a pattern meant for the root', async () => {
  const app = project({
    'api/src/main.ts': 'export const one = 1',
    'shared/util.ts': 'export const two = 2',
    'api/a.test.ts': `import { test } from 'vitest'\ntest('passes', () => {})`,
    'vitest.config.mjs': `
      import mockable from 'ts-mockable/vite'
      export default {
        plugins: [mockable({ auto: ['api/src/**', 'src', /shared/, /nowhere/, '**/node_modules/marked/**'] })],
        test: { projects: [{ extends: true, root: './api', test: { name: 'api' } }] },
      }`,
  })
  expect(warnings(await app.ok('vitest run'))).toEqual([
    ['"api/src/**"', app.path('api')],
    ['/nowhere/', app.path('api')],
  ])
})

test.each([
  ['Jest', 'jest --maxWorkers 2 --no-cache', `test('passes', () => {})`],
  ['node:test', 'node --import ts-mockable/register --test a.test.ts b.test.ts', `import './src/main.js'`],
])('%s tells once in each run, however many workers it has', async (_, command, body) => {
  const app = project({
    ...MAIN,
    'package.json': { type: 'module', jest: { transform: { '\\.ts$': ['ts-mockable/jest/transform', { auto }] } } },
    'tsconfig.json': tsconfig({ plugins: [{ transform: 'ts-mockable/transformer', auto }] }),
    'a.test.ts': body,
    'b.test.ts': body,
  })
  const outputs = [await app.ok(command), await app.ok(command)]
  expect(outputs.map(warnings)).toEqual([[['"lib/**"', app.dir]], [['"lib/**"', app.dir]]])
})

const COMPONENTS = { ...MAIN, 'src/ui/Card.vue': '<template />', 'src/Card.test.svelte': '', 'other/Row.svelte': '' }
const components = (output) =>
  [...output.matchAll(/`auto` includes the component (\S+), .* add "(\S+)" to/g)].map((match) => match.slice(1))

test.each(BUILD_HOSTS.filter(({ name }) => !name.includes(',')))(
  '$name marks components, or tells of one that it passes by',
  async (host) => {
    const output = await projectFor(host, COMPONENTS, { enable: true, auto: ['src'] }).ok(host.command)
    expect(components(output)).toEqual(/^vite/i.test(host.name) ? [] : [['src/ui/Card.vue', '!**/*.vue']])
  },
)

test.each([
  [{ auto: ['src', 'other'] }, [['src/ui/Card.vue', '!**/*.vue']]],
  [{ auto: ['src', 'other', '!**/*.vue'] }, [['other/Row.svelte', '!**/*.svelte']]],
  [{ auto: ['src', '!**/*.vue'] }, []],
  [{ auto: ['src'], exclude: ['src/ui'] }, []],
  [{ auto: ['src/**/*.ts'] }, []],
])('Jest tells of a component only if the options take it in: %j', async (options, expected) => {
  const app = project({
    ...COMPONENTS,
    'package.json': { jest: { transform: { '\\.ts$': ['ts-mockable/jest/transform', options] } } },
    'a.test.ts': `test('passes', () => {})`,
  })
  expect(components(await app.ok('jest --no-cache'))).toEqual(expected)
})

const ASTRO = { ...MAIN, 'src/pages/index.astro': '---\nconst a = f()\n---' }
const TOLD_OF_ASTRO =
  /`auto` includes src\/pages\/index\.astro, but .* cannot read \.astro files.* add "!\*\*\/\*\.astro"/

test.each(BUILD_HOSTS.filter(({ name }) => !name.includes(',')))('$name tells of an .astro file', async (host) => {
  expect(await projectFor(host, ASTRO, { enable: true, auto: ['src'] }).ok(host.command)).toMatch(TOLD_OF_ASTRO)
})

test.each([
  [['src/**/*.astro'], [expect.stringMatching(TOLD_OF_ASTRO)]],
  [['src', '!**/*.astro'], []],
  [['src/**/*.ts'], []],
])('Vitest tells of an .astro file only if the options take it in: %j', async (auto, expected) => {
  const app = project({
    ...ASTRO,
    'a.test.ts': `import { test } from 'vitest'\ntest('passes', () => {})`,
    'vitest.config.mjs': `import mockable from 'ts-mockable/vite'\nexport default { plugins: [mockable(${JSON.stringify({ auto })})] }`,
  })
  expect((await app.ok('vitest run')).match(/ts-mockable:.*/g) ?? []).toEqual(expected)
})
