import { once } from 'node:events'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { project, readTree, ROOT } from '../support/project.ts'

const example = Object.fromEntries(
  Object.entries(readTree(join(ROOT, 'example-app'))).filter(([name]) => !/^(node_modules|dist|build)\//.test(name)),
)

const withoutMarkers = example['src/checkout.ts']
  .replace(/^import .*'(ts-mockable|\.\.\/test\/.*)'\n/gm, '')
  .replace('const clock = defmock(Clock)\n', '')
  .replaceAll('clock()', 'Clock')
  .replace(/mockable\((\w+)[^)]*\)/g, '$1')

test.each([
  ['Rollup', 'rollup -c', 'dist'],
  ['tspc', 'tspc -p tsconfig.build.json', 'build/src'],
])('built with %s, the example is byte-identical to one without markers, and runs alone', async (_, command, out) => {
  expect(withoutMarkers).not.toMatch(/mock|Fake/i)
  const [marked, plain] = [project(example), project({ ...example, 'src/checkout.ts': withoutMarkers })]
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
  await project(example).ok('tsc')
  await project().ok(`tsc -p ${JSON.stringify(join(ROOT, 'test/types'))}`)
})

test("the example's tests print no warning", async () => {
  expect(await project(example).ok('vitest run')).not.toContain('ts-mockable:')
})
