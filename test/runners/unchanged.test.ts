// What `auto` must leave as it is while nothing is mocked. Each suite also runs with no plugin, which keeps it honest.
import { expect, test } from 'vitest'
import { project, tsconfig } from '../support/project.ts'

const SOURCE = {
  'src/audit.ts': `export function audit(_subject: unknown) {}`,
  'src/app.ts': `
    import { audit } from './audit.js'
    class Order { total() { return 0 } }
    const run = (job: () => unknown) => job()

    export const dropped = {
      argument() { const order = new Order(); audit(order); return new WeakRef(order) },
      holder() { const order = new Order(); order.total(); return new WeakRef(order) },
      callee() { const order = new Order(); run(() => order); return new WeakRef(order) },
      passed() { const order = new Order(); const get = () => order; [0].map(get); return new WeakRef(order) },
      ownMethod() { const cell = { get: () => cell }; cell.get(); return new WeakRef(cell) },
      taker() { const order = new Order(); const take = (fn: unknown) => [order, String(fn)]; take(audit); return new WeakRef(order) },
    }

    export function createCells(count: number) {
      const cells = Array.from({ length: count }, (_, index) => ({ get: () => index }))
      for (const cell of cells) cell.get()
      return cells
    }

    const add = (a: number, b: number) => a + b
    function Point() {}
    export const bound = [add.bind(null, 1), Point.bind(null), Order.prototype.total.bind(null), async function () {}.bind(null)]

    const sizeOf = (list: string[]) => list.join().length
    export function trapsOfHotSite() {
      for (let turn = 0; turn < 500; turn++) sizeOf([])
      const reads: PropertyKey[] = []
      sizeOf(new Proxy([], { get: (list, key) => (reads.push(key), Reflect.get(list, key)) }))
      return reads
    }

    const shelf: any = { list: () => 5, size: 1 }
    export const wrong = [() => new shelf.list(), () => shelf.size(), () => shelf.nothing.list()]`,
  'src/positions.ts': `
export const oneLine = (order: any) => order.customer.greet()
export const chain = (order: any) =>
  order
    .customer
    .greet()
export const computed = (order: any, key = 'greet') =>
  order
    .customer
    [key]()`,
}

const SUITE = `
  import { setTimeout as sleep } from 'node:timers/promises'
  import { expect, test } from 'vitest'
  import * as App from './src/app.js'
  import * as Positions from './src/positions.js'

  test.each(Object.keys(App.dropped))('a dropped %s is collected', async (name) => {
    const ref = App.dropped[name]()
    await sleep(0)
    gc()
    expect(ref.deref()).toBeUndefined()
  })

  test('closures that are each called once take little more memory', { timeout: 120_000 }, () => {
    const megabytes = () => (gc(), process.memoryUsage().heapUsed / 1e6)
    const before = megabytes()
    const cells = App.createCells(200_000)
    expect(megabytes() - before).toBeLessThan(50)
    expect(cells).toHaveLength(200_000)
  })

  test('a bound function is a constructor only if its original is', () => {
    const constructs = (fn) => { try { return !!Reflect.construct(Object, [], fn) } catch { return false } }
    expect(App.bound.map(constructs)).toEqual([false, true, false, false])
  })

  test('a hot site reads a method of a proxy once', () => expect(App.trapsOfHotSite()).toEqual(['join', 'length']))

  test.each([
    [0, 'shelf.list is not a constructor'],
    [1, 'shelf.size is not a function'],
    [2, "Cannot read properties of undefined (reading 'list')"],
  ])('message %i', (index, message) => [1, 2].forEach(() => expect(App.wrong[index]).toThrow(new TypeError(message))))

  const throwing = { get greet() { throw new Error() } }
  test.each([undefined, throwing, { greet() { throw new Error() } }])('an error has its position (%#)', (customer) => {
    const positionOf = (run) => { try { run({ customer }) } catch ({ stack }) { return /positions\\.ts:(\\d+:\\d+)/.exec(stack)[1] } }
    expect([Positions.oneLine, Positions.chain].map(positionOf)).toEqual(['2:55', '6:6'])
    expect(positionOf(Positions.computed)).toMatch(customer && customer !== throwing ? /^10:/ : /^9:6/)
  })`

const IN_SOURCE = `
  export const add = (a: number, b: number) => a + b
  if (import.meta.vitest) {
    const { expect, test } = import.meta.vitest
    test('two inline snapshots', () => {
      expect(add(1, 2)).toMatchInlineSnapshot(\`3\`)
      expect(add(2, 2)).toMatchInlineSnapshot(\`4\`)
    })
  }`

test.each([
  ['no plugin', ''],
  ["record: 'spied'", `mockable({ auto: ['src/**'], record: 'spied' })`],
])('memory, messages, positions and snapshots, with %s', async (_, plugin) => {
  const output = await project({
    ...SOURCE,
    'src/add.ts': IN_SOURCE,
    'a.test.ts': SUITE,
    'vitest.config.mjs': `import mockable from 'ts-mockable/vite'
      export default { plugins: [${plugin}], test: { includeSource: ['src/**'], execArgv: ['--expose-gc'] } }`,
  }).ok('vitest run')
  expect(output).toMatch(/Tests +16 passed \(16\)/)
})

test('an error has its position when the compiler applies the edits', async () => {
  const positions = (plugins) =>
    project({
      'src/positions.ts': SOURCE['src/positions.ts'],
      'tsconfig.json': tsconfig({ sourceMap: true, plugins }),
      'main.js': `import * as Positions from './out/src/positions.js'
        for (const customer of [undefined, { greet() { throw new Error() } }]) {
          for (const run of [Positions.oneLine, Positions.chain]) {
            try { run({ customer }) } catch ({ stack }) { console.log(/positions\\.ts:(\\d+:\\d+)/.exec(stack)[1]) }
          }
        }`,
    }).ok('tspc && node --enable-source-maps main.js')
  const marked = await positions([{ transform: 'ts-mockable/transformer', enable: true, auto: ['src/**'] }])
  expect(marked).toBe('2:55\n6:6\n2:55\n6:6\n')
})
