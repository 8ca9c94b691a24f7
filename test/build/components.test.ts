// How .vue and .svelte files are read. `npm run compat` runs them through the frameworks' compilers.
import { expect, test } from 'vitest'
import { project, tsconfig } from '../support/project.ts'
import { mailerApp, WRONG_MOCK } from './mailer.ts'

const IMPORTS = `import { defmock, mockable } from 'ts-mockable'; import * as M from './mailer.js'`

/** The tsconfig names only scripts, as that of a project checked by svelte-check may. */
async function check(files, mock) {
  const { 'src/main.ts': _main, ...library } = mailerApp(mock)
  const app = project({ ...library, 'tsconfig.json': tsconfig({}, ['src/**/*.ts']), ...files })
  const { status, output } = await app.run('ts-mockable check --list --json')
  return { status, ...JSON.parse(output) }
}

/** Each marker in these reads a member that is named for its line, or `no` if it is not code. */
const FORMS = {
  'src/A.vue': `<!-- <script>mockable(M).no()</script> -->
    <template lang="html"><template v-if="mockable(M).line2() > 1"><br><input :a='mockable(M).line2("a")'></template>
      <p title="mockable(M).no()" @click="if (a) { mockable(M).line3() }; b()">mockable(M).no() it's {{ a < b }}</p>
      <p v-for="({ id }, i) of mockable(M).line4()" :class="{ on: mockable(M).line4() }">{{a}}{{mailer().line4()}}</p>
      <div v-pre :a="mockable(M).no()"><div></div>{{ mockable(M).no() }}</div>{{ mockable(M).line5() }}
      <!-- {{ mockable(M).no() }} --><my-list #row="{ a }" v-bind="mockable(M).line6()" />
    </template>
    <script setup lang="tsx" generic="T extends Array<string>">${IMPORTS}
      const mailer = defmock(M), row = <b>{mockable(M).line9()}</b> // last</script>
    <docs>{{ mockable(M).no() }}</docs><style>a::after { content: "{{ mockable(M).no() }}" }</style>`,
  'src/B.vue': `<template>{{ mockable(M).no() }}</template>\r
    <script>${IMPORTS}; export default { created: () => mockable(M).line2() }</script>`,
  'src/deep/C.svelte': `<svelte:head><script>mockable(M).no()</script></svelte:head>
    <script module>${IMPORTS.replace('./', '../')}</script><script lang="ts">const mailer = defmock(M); mailer().line2()</script>
    <p title="it's {mockable(M).line3('"')} >" {...mockable(M).line3()} onclick={() => { mockable(M).line3('}') }}>it's mockable(M).no()</p>
    {#if /}/.test(mockable(M).line4())}{:else if mailer().line4()}{:else}{@html mockable(M).line4()}{/if}
    {#each mockable(M).line5(' as ') as { a = '}' }, i (i)}{@const { b = 1 } = mockable(M).line5()}{/each}
    {#await mockable(M).line6() then value}{\`\${mockable(M).line6()}}\`}{:catch error}{/await}<!-- {mockable(M).no()} -->
    {#snippet row({ a }: { a: string })}{a}{mockable(M).line7()}{/snippet}{@render row(mockable(M).line7())}{const c = $derived(mockable(M).line7())}
    <style>p { color: red }</style>`,
}

test('`check` finds each marker that is code, on its line, and no other', async () => {
  const { problems, sites } = await check(FORMS)
  const written = Object.entries(FORMS).flatMap(([file, text]) =>
    [...text.matchAll(/\.line(\d+)/g)].map(([, line]) => `${file}:${line} M.line${line}`),
  )
  expect(problems).toEqual([])
  expect(sites.map(({ file, line, member }) => `${file}:${line} ${member}`)).toEqual(written)
})

test('`check` refuses a wrong global mock, a wrong marker, and a use that it cannot erase', async () => {
  const fake = `import * as Fake from '../mocks/mailer.js'`
  const script = (code = '', attribute = '') => `<script ${attribute}>${IMPORTS}; ${code}</script>\n`
  const { status, problems } = await check(
    {
      'src/Mock.vue': `${script(fake, 'setup')}<template>{{ mockable(M, { by: Fake }).send('a') }}</template>`,
      'src/Mock.svelte': `${script(fake)}\n{mockable(M, { by: Fake }).send('a')}`,
      'src/Value.svelte': `${script()}{[M].map(mockable)}`,
      'src/Pug.vue': `${script('', 'setup')}<template lang="pug">p {{ mockable(M).send('a') }}</template>`,
      'src/Style.vue': `${script('', 'setup')}<style>p { color: v-bind('mockable(M).send()') }</style>`,
      'src/Shadow.svelte': `${script('const mailer = defmock(M)')}{#each [] as M}{mailer().send('a')}{/each}`,
      'src/Tag.vue': `${script(`import FakeCard from './x'; mockable(M, { by: FakeCard })`, 'setup')}<template><fake-card /></template>`,
      'src/Twice.vue': `${script(`import X from './x'; mockable(M, { by: X })`)}<script setup>import X from './x'</script>`,
    },
    WRONG_MOCK,
  )
  expect(status).toBe(1)
  expect(problems.map(({ file, line, code }) => `${file}:${line} ${code}`).sort()).toEqual([
    'src/Mock.svelte:3 TSM2001',
    'src/Mock.svelte:3 TSM2002',
    'src/Mock.vue:2 TSM2001',
    'src/Mock.vue:2 TSM2002',
    'src/Pug.vue:2 TSM1009',
    'src/Shadow.svelte:2 TSM1009',
    'src/Style.vue:2 TSM1009',
    'src/Tag.vue:2 TSM1009',
    'src/Twice.vue:2 TSM1009',
    'src/Value.svelte:2 TSM1001',
  ])
})

test('`auto` leaves out a global mock that only a component names, also with a warm cache', async () => {
  const app = project({
    'tsconfig.json': tsconfig(),
    'src/mailer.ts': `export const send = () => String('real')`,
    'src/fake.ts': `export const send = () => String('fake')`,
    'src/main.ts': `export { send } from './fake.js'`,
    'vite.config.mjs': `import mockable from 'ts-mockable/vite'
      export default { plugins: [mockable({ enable: true, auto: ['src/**'] })], build: { ssr: 'src/main.ts' } }`,
  })
  await app.ok('vite build')
  expect(app.read('dist/main.js')).toContain('"src/fake.ts"')
  app.write({ 'src/A.svelte': `<script>${IMPORTS}; import * as F from './fake.js'; mockable(M, { by: F })</script>` })
  await app.ok('vite build')
  expect(app.read('dist/main.js')).not.toContain('"src/fake.ts"')
})
