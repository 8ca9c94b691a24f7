// What `mockableTransformers()` returns, listed as a Rollup plugin too.
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, onTestFinished, test } from 'vitest'
import { hostsNamed, projectFor } from '../support/hosts.ts'
import { GOOD_MOCK, MAIN, mailerApp, WRONG_MOCK } from './mailer.ts'

const [HOST] = hostsNamed('the transformers as a plugin')

test('a problem is an ordinary error at its file and line', async () => {
  const { status, output } = await projectFor(HOST, mailerApp(WRONG_MOCK)).run(HOST.command)
  expect(status).toBe(1)
  expect(output).toMatch(/\(plugin ts-mockable\).*src\/main.ts \(5:12\)[^]*TSM2001: The export "sned"/)
  expect(output).not.toMatch(/could not resolve|report\.mjs/i)
})

test('with no problem it builds, also past a faulty file that the bundle leaves out', async () => {
  const app = projectFor(HOST, {
    ...mailerApp(),
    'src/spare.ts': `import { mockable } from 'ts-mockable'\nvoid [mockable]`,
  })
  await app.ok(HOST.command)
  expect(await app.ok(`node ${HOST.main}`)).toBe('real ada\n')
})

test('as a plugin alone it refuses to build', async () => {
  const app = projectFor(HOST, mailerApp())
  app.write({ 'rollup.config.mjs': app.read('rollup.config.mjs').replace('{ transformers: m }', '') })
  expect(await app.run(HOST.command)).toMatchObject({ status: 1, output: expect.stringContaining('no compiler ran') })
})

test("Rollup's watch() outlives a first build that fails, and follows a configured mock and a marker", async () => {
  const files = {
    ...mailerApp(WRONG_MOCK),
    'src/main.ts': `import { send } from './mailer.js'\nconsole.log(send('ada'))`,
    'watch.mjs': `import { watch } from 'rollup'
      import config from './rollup.config.mjs'
      watch(config).on('event', ({ code, error }) => console.log(code, error?.message ?? ''))`,
  }
  const app = projectFor(HOST, files, { globalMocks: { './src/mailer.ts': './mocks/mailer.ts' } })
  const watcher = app.start('node watch.mjs')
  onTestFinished(watcher.stop)
  await watcher.next(/ERROR[^]*TSM2001/)
  for (const [change, outcome] of [
    [{ 'mocks/mailer.ts': GOOD_MOCK }, /BUNDLE_END/],
    [{ 'src/main.ts': `${MAIN}void [mockable]` }, /ERROR[^]*src\/main.ts:6:7 - error TSM1001/],
    [{ 'src/main.ts': MAIN }, /BUNDLE_END/],
  ]) {
    // A watcher starts to watch a moment after it reports.
    await sleep(1500)
    app.write(change)
    expect(await watcher.next(outcome)).toMatch(outcome)
  }
})
