// A tour of the example app, from source to production.
import assert from 'node:assert/strict'
import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { withoutMarkers } from './example-without-markers.mjs'

const root = fileURLToPath(new URL('..', import.meta.url))
const env = { ...process.env, PATH: `${join(root, 'node_modules', '.bin')}${delimiter}${process.env.PATH}` }

// A copy, because the last step breaks a file.
const app = mkdtempSync(join(tmpdir(), 'ts-mockable-demo-'))
process.on('exit', () => rmSync(app, { recursive: true, force: true }))
cpSync(join(root, 'example-app'), app, { recursive: true, filter: (path) => !/example-app.node_modules/.test(path) })
symlinkSync(join(root, 'node_modules'), join(app, 'node_modules'), 'junction')
process.chdir(app)

const step = (title) => console.log(`\n=== ${title}\n`)

function run(command, { fails = false } = {}) {
  console.log(`$ ${command}`)
  const { status } = spawnSync(command, { shell: true, env, stdio: ['ignore', 'inherit', 'inherit'] })
  assert.equal(status !== 0, fails, `${command} exited with ${status}`)
}

function show(title, file) {
  const line = readFileSync(file, 'utf8')
    .split('\n')
    .find((text) => text.includes('Receipt for order'))
  console.log(`${title} (${file}):\n  ${line.trim()}\n`)
}

step('Build for production, with Rollup and with tspc')
run('rollup -c')
run('tspc -p tsconfig.build.json')
run('ts-mockable verify dist')

step('Take the markers out of the source, and build again')
const [marked, bundle] = [readFileSync('src/checkout.ts', 'utf8'), readFileSync('dist/main.js')]
writeFileSync('src/checkout.ts', withoutMarkers(marked))
assert.doesNotMatch(readFileSync('src/checkout.ts', 'utf8'), /mock/i)
run('rollup -c --silent')
assert.ok(bundle.equals(readFileSync('dist/main.js')), 'The bundles differ.')
console.log(`Both bundles are the same ${bundle.length} bytes.`)
writeFileSync('src/checkout.ts', marked)

step('One call site, three ways')
run('tspc -p tsconfig.test.json')
console.log()
show('Source', 'src/checkout.ts')
show('Test build', 'build-test/src/checkout.js')
show('Production build', 'build/src/checkout.js')

step('Serve one order from the production bundle, paying at a local stand-in for the gateway')
const gateway = createServer((_, response) => response.end('{"id":"ch_demo"}')).listen(0, '127.0.0.1')
await once(gateway, 'listening')
const server = spawn(process.execPath, ['dist/main.js'], {
  env: { ...env, PORT: '0', GATEWAY_URL: `http://127.0.0.1:${gateway.address().port}` },
  stdio: ['ignore', 'pipe', 'inherit'],
})
try {
  const [greeting] = await once(server.stdout, 'data', { signal: AbortSignal.timeout(30_000) })
  const body = JSON.stringify({ email: 'ada@example.com', card: 'tok_visa', items: [{ sku: 'tea', quantity: 2 }] })
  const response = await fetch(`${/http:\S+/.exec(greeting)}/orders`, { method: 'POST', body })
  console.log(`${greeting}POST /orders ${body}\n${response.status} ${await response.text()}`)
  assert.equal(response.status, 201)
  console.log(`The real mailer spooled ${readFileSync('mail.spool', 'utf8').trim()}`)
} finally {
  server.kill()
  gateway.close()
}

step("Run the example's tests")
run('vitest run --reporter=verbose')

step('Misspell an export of the global mock, and build again')
writeFileSync(
  'test/mocks/mailer.ts',
  readFileSync('test/mocks/mailer.ts', 'utf8').replace('function send', 'function sned'),
)
run('rollup -c --silent', { fails: true })
console.log('The build was refused, as it should be.')
