// A cart in Vue and in Svelte, with or without markers. Both render the same text, so one suite tests them.

export const LIBRARY = {
  'src/shop.ts': `export const title = (): string => 'real title'
export const format = (cents: number): string => 'real ' + cents
export const tax = (cents: number): number => cents / 10
export const load = async (user: string): Promise<number[]> => [user.length]
export const items = (): string[] => ['real item']
export const track = (_event: string): void => {}
export const check = (count: number): boolean => count < 2`,
  'src/log.ts': `export const log = (line: unknown): string => 'logged ' + line`,
  'test/mocks/shop.ts': `export const title = (): string => 'MOCK_TEXT'`,
}

/** `m` writes a marker, or only its target. */
const spell = (isMarked) => ({
  m: (target, options = '') => (isMarked ? `mockable(${target}${options})` : target),
  shop: isMarked ? 'shop()' : 'Shop',
  only: (text) => (isMarked ? text : ''),
})
const BY = ', {\n    by: FakeShop,\n  }'

export function vueCart(isMarked) {
  const { m, shop, only } = spell(isMarked)
  return {
    'src/store.ts': `import { computed, ref } from 'vue'
export const clicks = ref(0)
export const words = ref(['Add'])
export const say = computed(() => (text: string) => text)`,
    'src/Row.vue': `<script>
${only(`import { mockable } from 'ts-mockable'\n`)}import * as Shop from './shop'
export default { props: ['name'], computed: { shop() { return ${m('Shop')}.format(1) } } }
</script>
<template><li :title="shop">{{ name }}</li></template>`,
    'src/Cart.vue': `<template>
  <!-- {{ mockable(Shop).never() }} -->
  <h1 :title='${m('Shop', ', { by: FakeShop }')}.title()'>{{ heading() }}</h1>
  <p>{{ ${shop}.format(total) }}</p>
  <p :data-log="${m('log')}(count)">tax {{ tax }}, loaded {{ loaded.join() }}</p>
  <ul><template v-if="count >= 0"><Row v-for="item in ${m('Shop')}.items()" :key="item" :name="item" /></template></ul>
  <code v-pre>{{ mockable(Shop) }}</code>
  <button :data-clicks="clicks" @click="add(); clicks++; ${m('Shop')}.track('add')">{{ say(words.join()) }}</button>
</template>

<script lang="ts">
${only(`import { defmock, mockable } from 'ts-mockable'\nimport * as FakeShop from '../test/mocks/shop.js'\n`)}import * as Shop from './shop.js'

export const heading = (): string =>
  ${m('Shop', BY)}.title()
export function explode(): never {
  throw new Error('exploded')
}
</script>

<script setup lang="ts" generic="T extends Array<string>">
import { computed, onMounted, ref } from 'vue'
import { log } from './log.js'
import Row from './Row.vue'
import { clicks, say, words } from './store.js'

${only('const shop = defmock(Shop)\n')}const { user = 'guest', price } = defineProps<{ user?: string; price: number; tags?: T }>()
const emit = defineEmits<{ added: [count: number] }>()
const count = ref(1)
const loaded = ref<number[]>([])
const total = computed(() => count.value * price)
const tax = computed(() => ${shop}.tax(total.value))
onMounted(async () => (loaded.value = await ${m('Shop')}.load(user)))

function add() {
  if (${m('Shop')}.check(count.value)) emit('added', ++count.value)
}
</script>

<style scoped>
h1 { width: v-bind(count); }
</style>`,
    'src/render.ts': `import { createSSRApp } from 'vue'
import { renderToString } from 'vue/server-renderer'
import Cart from './Cart.vue'
export { explode } from './Cart.vue'
export const html = await renderToString(createSSRApp(Cart, { price: 50 }))`,
    'src/main.ts': `import { createApp } from 'vue'\nimport Cart from './Cart.vue'\ncreateApp(Cart, { price: 50 }).mount('body')`,
  }
}

export function svelteCart(isMarked) {
  const { m, shop, only } = spell(isMarked)
  return {
    'src/Row.svelte': `<script>
  ${only(`import { mockable } from 'ts-mockable'\n`)}  import * as Shop from './shop.js'
  export let name
  $: upper = name.toString()
</script>
<li title={${m('Shop')}.format(1)}>{upper}</li>`,
    'src/basket.svelte.ts': `${only(`import { mockable } from 'ts-mockable'\n`)}import * as Shop from './shop.js'

export class Basket {
  count = $state(Math.max(1, 0))
  price = $state(0)
  total: number = $derived(this.count * this.price)
  tax = $derived(${m('Shop')}.tax(this.total))
  constructor(price: number) {
    this.price = price
  }
}`,
    'src/Cart.svelte': `<script module lang="ts">
  ${only(`import { defmock, mockable } from 'ts-mockable'\n  import * as FakeShop from '../test/mocks/shop.js'\n  `)}import * as Shop from './shop.js'

  export const heading = (): string =>
    ${m('Shop', BY)}.title()
  export function explode(): never {
    throw new Error('exploded')
  }
</script>

<script lang="ts" generics="T extends Array<string>">
  import { onMount, untrack } from 'svelte'
  import { Basket } from './basket.svelte.js'
  import { log } from './log.js'
  import Row from './Row.svelte'

  ${only('const shop = defmock(Shop)\n  ')}let { user = 'guest', price }: { user?: string; price: number; tags?: T } = $props()
  const basket = new Basket(untrack(() => price))
  let clicks = $state(0)
  let loaded = $state<number[]>([])
  const line = $derived(${m('log')}(basket.count))
  onMount(() => void ${m('Shop')}.load(user).then((found) => (loaded = found)))

  function add() {
    if (${m('Shop')}.check(basket.count)) basket.count++
  }
</script>

<!-- {mockable(Shop).never()} -->
<h1 title="{${m('Shop', ', { by: FakeShop }')}.title()}">{heading()}</h1>
<p>{${shop}.format(basket.total)}</p>
<p data-log={line}>tax {basket.tax}, loaded {loaded.join()}</p>
{#snippet row(name: string)}<Row {name} />{/snippet}
{#if /[}]/.test('}')}
  {@const items = ${m('Shop')}.items()}
  <ul>{#each items as item, index (item + index)}{@render row(item)}{/each}</ul>
{/if}
<code>{'{{ mockable(Shop) }}'}</code>
<button data-clicks={clicks} onclick={() => { add(); clicks++; ${m('Shop')}.track('add') }}>Add</button>

<style>
  h1 { color: red; }
</style>`,
    'src/render.ts': `import { render } from 'svelte/server'
import Cart from './Cart.svelte'
export { explode } from './Cart.svelte'
export const html = render(Cart, { props: { price: 50 } }).body`,
    'src/main.ts': `import { mount } from 'svelte'\nimport Cart from './Cart.svelte'\nmount(Cart, { target: document.body, props: { price: 50 } })`,
  }
}

/** `path:line` of the first line among the files that has the text. */
export function siteOf(files, text) {
  const [path, source] = Object.entries(files).find(([, source]) => source.includes(text))
  return `${path}:${source.slice(0, source.indexOf(text)).split('\n').length}`
}

/** `title` is what the heading says when no test mocks it. */
export const cartSuite = (kind, files, title) => `
import { cleanup, fireEvent, render, screen } from '@testing-library/${kind}'
import { assertCalled, configure, history, mock, resolves } from 'ts-mockable/test'
import { afterEach, beforeAll, expect, test } from 'vitest'
import Cart, { explode } from '../src/Cart.${kind}'
import * as Log from '../src/log.js'
import * as Shop from '../src/shop.js'

beforeAll(() => configure({ warnings: 'fail' }))
afterEach(cleanup)
const show = () => render(Cart, { props: { price: 50 } })
const sitesOf = (target, name) => history(target, name).map(({ site }) => site)

test('is itself when nothing is mocked, and stays reactive', async () => {
  show()
  expect(screen.getByRole('heading')).toMatchObject({ title: '${title}', textContent: '${title}' })
  await screen.findByText('tax 5, loaded 5')
  await fireEvent.click(screen.getByText('Add'))
  screen.getByText('real 100')
  expect(screen.getByText('Add').dataset.clicks).toBe('1')
  expect(screen.getByText('tax 10, loaded 5').dataset.log).toBe('logged 2')
  screen.getByText('{{ mockable(Shop) }}')
})

test('takes mocks in the scripts and the markup, and knows their lines', async () => {
  mock(Shop, 'title', 'Sale').mock('format', (cents) => cents + 'c').mock('tax', 1).mock('items', ['pen'])
  mock(Shop, 'load', resolves([9])).mock('check', false).mock('track', undefined)
  mock(Log, 'log', 'quiet')
  show()
  expect(screen.getByRole('heading')).toMatchObject({ title: 'Sale', textContent: 'Sale' })
  expect(screen.getByText('pen').title).toBe('1c')
  expect(sitesOf(Shop, 'items')).toEqual(['${siteOf(files, '.items()')}'])
  expect(sitesOf(Log, 'log')).toEqual(['${siteOf(files, kind === 'vue' ? ':data-log' : 'const line')}'])
  expect((await screen.findByText('tax 1, loaded 9')).dataset.log).toBe('quiet')
  await fireEvent.click(screen.getByRole('button'))
  screen.getByText('50c')
  assertCalled(Shop, 'track', { args: ['add'], times: 1 })
  expect(['track', 'check', 'load', 'tax'].flatMap((name) => sitesOf(Shop, name))).toEqual(
    ${JSON.stringify(['.track(', '.check(', '.load(', '.tax('].map((call) => siteOf(files, call)))},
  )
})

test('records the calls of a template that nothing has mocked', () => {
  show()
  assertCalled(Shop, 'items', { times: 1 })
  assertCalled(Log, 'log', { args: [1], times: 1 })
})

test('fails, for the line in its stack trace', () => explode())
`
