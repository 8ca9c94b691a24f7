// Each limit, tried in a process with a capped heap. `timeout` turns a hang into a failure.
import { describe, expect, test } from 'vitest'
import { hostsNamed, projectFor } from '../support/hosts.ts'
import { project } from '../support/project.ts'

const CAPPED = { NODE_OPTIONS: '--max-old-space-size=400' }

const run = (body) =>
  project({
    'main.mjs': `
      import assert from 'node:assert/strict'
      import { mockable } from 'ts-mockable'
      import { _, assertCalled, called, callCount, configure, is, isolated, mock, refuteCalled, same, waitForCall } from 'ts-mockable/test'
      const api = { save: () => 'real', other() {} }
      const save = (...args) => mockable(api).save(...args)
      const messageOf = (fn) => { try { fn() } catch (error) { return error.message } assert.fail('It passed.') }
      await isolated(async () => { ${body} })
      console.log('done')`,
  }).ok('timeout 120 node --import ts-mockable/register main.mjs', CAPPED)

test.each([
  [
    'past maxCalls, calls still get their answers, and asserting on them is refused',
    `mockable(api).other()
     mock(api, 'save', 'mocked')
     for (let n = 0; n < 3_000_000; n++) if (save(n, { n }) !== 'mocked') assert.fail()
     for (const look of [refuteCalled, assertCalled, callCount, waitForCall]) assert.match(messageOf(() => look(api, 'save', { args: [-1, _] })), /limit of 100000 recorded calls.*configure/)
     assertCalled(api, 'other', { times: 1 })`,
  ],
  [
    'maxCalls can be lowered or raised for one scope',
    `const countOf = (maxCalls, calls) => isolated(() => { configure({ maxCalls }); while (calls--) save(); return callCount(api, 'save') })
     assert.equal(countOf(3, 3), 3)
     assert.match(messageOf(() => countOf(3, 4)), /limit of 3 /)
     assert.equal(countOf(200_000, 150_000), 150_000)`,
  ],
  [
    'a huge argument is held by reference, and never passes for what it became later',
    `const huge = new Array(5_000_000).fill(0)
     for (let n = 0; n < 1000; n++) save({ huge })
     huge.length = 0
     assertCalled(api, 'save', { args: [{ huge: same(huge) }], times: 1000 })
     refuteCalled(api, 'save', { args: ['a string'] })
     assert.match(messageOf(() => called(api, 'save', { args: [{ huge: [] }] })), /too large.*same\\(\\)/)`,
  ],
  [
    'many large arguments stop being copied before they fill the heap',
    `const rows = new Array(50_000).fill(0)
     for (let n = 0; n < 5000; n++) save(rows)
     assertCalled(api, 'save', { args: [same(rows)], times: 5000 })`,
  ],
  [
    'a very deep argument is recorded, and comparing it is refused',
    `class Link { constructor(next) { this.next = next } }
     const chain = (link) => { let node = null; for (let n = 0; n < 200_000; n++) node = link(node); return node }
     for (const link of [(next) => ({ next }), (next) => new Link(next)]) isolated(() => {
       save(chain(link))
       assertCalled(api, 'save', { args: [_] })
       assert.match(messageOf(() => assertCalled(api, 'save', { args: [chain(link)] })), /too deep/)
       assert.ok(messageOf(() => assertCalled(api, 'save', { args: [{ next: 1 }] })).length < 5000)
     })`,
  ],
  [
    'a message stays short, whatever the arguments and however many the calls',
    `let shared = { leaf: 1 }
     for (let n = 0; n < 60; n++) shared = { a: shared, b: shared, c: shared }
     const cyclic = { list: [] }
     cyclic.list.push(cyclic)
     const wide = Object.fromEntries(Array.from({ length: 300_000 }, (_, n) => [n + 'k', n]))
     const throwing = { get bad() { throw new Error('getter') } }
     for (const odd of [shared, cyclic, wide, 'x'.repeat(20_000_000), Buffer.alloc(20_000_000), new Set(Object.keys(wide)), throwing, globalThis]) isolated(() => {
       for (let n = 0; n < 12; n++) save(odd)
       const message = messageOf(() => assertCalled(api, 'save', { args: [odd === wide ? 'other' : { other: 1 }] }))
       assert.match(message, /0 of 12 calls matched/)
       assert.ok(message.length < 5000, message.length)
     })
     for (let n = 0; n < 50_000; n++) save(n, ...new Array(20).fill('argument'))
     assert.match(messageOf(() => refuteCalled(api, 'save')), /^[^]{0,5000}…and 49990 more$/)`,
  ],
])('%s', async (_, body) => {
  expect(await run(body)).toBe('done\n')
})

const HEAD = `import { mockable } from 'ts-mockable'\n`

describe.each(hostsNamed('tspc', 'esbuild'))('a source file, under $name', (host) => {
  const build = (source) => projectFor(host, { 'src/main.ts': HEAD + source }, { enable: true })

  test.each([
    ['too large', `console.log(mockable(Math).abs(1), '${'x'.repeat(10_000_000)}')`, 'more than 10000000 characters'],
    [
      'with a marker nested too deeply',
      `console.log(mockable(Math).abs(1)${' + 1'.repeat(1500)})`,
      'more than 1000 levels deep',
    ],
    ...(host.route === 'text'
      ? [
          [
            'too deep to parse',
            `mockable(Math).abs(${'('.repeat(50_000)}1${')'.repeat(50_000)})`,
            'too deeply to parse',
          ],
        ]
      : []),
  ])('%s is refused', async (_, source, why) => {
    const { status, output } = await build(source).run(`timeout 120 ${host.command}`, CAPPED)
    expect([1, 2]).toContain(status)
    expect(output).toMatch(new RegExp(`TSM3001: .*${why}.*exclude`))
  })

  test('with thousands of markers, and one nested just within the limit, is transformed', async () => {
    const app = build(
      `let sum = 0\n${'void [1].map(() => (sum += mockable(Math, { by: { abs: () => 2 } }).abs(1)))\n'.repeat(3000)}console.log(sum + mockable(Math).abs(1)${' + 1'.repeat(990)})`,
    )
    await app.ok(`timeout 200 ${host.command}`, { NODE_OPTIONS: '--max-old-space-size=1000' })
    expect(await app.ok(`node ${host.main}`)).toBe('6991\n')
  })
})
