import { once } from 'node:events'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { withoutMarkers } from '../../scripts/example-without-markers.mjs'
import { HAS_BROWSER } from '../support/chromium.ts'
import { project, readTree, ROOT, tsconfig } from '../support/project.ts'

const example = Object.fromEntries(
  Object.entries(readTree(join(ROOT, 'example-app'))).filter(
    ([name]) => !/^(node_modules|dist|build|build-test|test-results)\//.test(name),
  ),
)

const unmarked = withoutMarkers(example['src/checkout.ts'])

test.each([
  ['Rollup', 'rollup -c', 'dist'],
  ['tspc', 'tspc -p tsconfig.build.json', 'build/src'],
])('built with %s, the example is byte-identical to one without markers, and runs alone', async (_, command, out) => {
  expect(unmarked).not.toMatch(/mock|Fake/i)
  const [marked, plain] = [project(example), project({ ...example, 'src/checkout.ts': unmarked })]
  await Promise.all([marked.ok(command), plain.ok(command)])
  expect(readTree(marked.path(out))).toEqual(readTree(plain.path(out)))

  marked.remove('node_modules', 'test', 'build/test')
  const gateway = createServer((_, response) => response.end('{"id":"ch_1"}')).listen(0, '127.0.0.1')
  await once(gateway, 'listening')
  const server = marked.start(`node ${out}/main.js`, {
    PORT: 0,
    GATEWAY_URL: `http://127.0.0.1:${gateway.address().port}`,
  })
  onTestFinished(() => (gateway.close(), server.stop()))
  const [url] = /http:\S+/.exec(await server.next(/Listening on \S+\n/))
  const body = JSON.stringify({ email: 'ada@example.com', card: 'tok_visa', items: [{ sku: 'tea', quantity: 1 }] })
  const response = await fetch(`${url}/orders`, { method: 'POST', body })
  expect([response.status, await response.json()]).toMatchObject([201, { chargeId: 'ch_1', receiptSent: true }])
  expect(marked.read('mail.spool')).toContain('ada@example.com')
})

test("the example's tests and our type tests compile", async () => {
  await project(example).ok('tsc && tsc -p e2e')
  await project().ok(`tsc -p ${JSON.stringify(join(ROOT, 'test/types'))}`)
})

test("the example's tests print no warning", async () => {
  expect(await project(example).ok('vitest run')).not.toContain('ts-mockable:')
})

test.runIf(HAS_BROWSER)("the example's browser tests pass in two shards, and print no warning", async () => {
  const app = project(example)
  for (const shard of ['1/2', '2/2']) {
    const output = await app.ok(`npm run e2e -- --shard ${shard} --timeout 120000`)
    expect(output).toMatch(/Running 3 tests using 3 workers[^]*\b3 passed/)
    expect(output).not.toContain('ts-mockable:')
  }
})

test('the error for a result that lacks a field names the field', async () => {
  const lines = [`mock(Users, 'load', resolves({ id: 1 }))`, `fake(Users, { load: async () => ({ id: 1 }) })`]
  const app = project({
    'tsconfig.json': tsconfig({ noEmit: true }),
    'src/users.ts': 'export declare function load(): Promise<{ id: number; name: string }>',
    'src/a.ts': `import { fake, mock, resolves } from 'ts-mockable/test'; import * as Users from './users.js'\n${lines.join('\n')}`,
  })
  const { output } = await app.run('tsc')
  expect(output.match(/Property 'name' is missing/g)).toHaveLength(2)
  expect(output).not.toContain('overload')
})
