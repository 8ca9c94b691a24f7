// What the loader must see to by itself when there is no plugin.
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, onTestFinished, test } from 'vitest'
import { hostsNamed, projectFor } from '../support/hosts.ts'
import { GOOD_MOCK, mailerApp, WRONG_MOCK } from './mailer.ts'

const [host] = hostsNamed('the loader')
const UNMARKED = { ...mailerApp(), 'src/main.ts': `import { send } from './mailer.js'\nconsole.log(send('ada'))` }

/** The options come from the environment, so the config file is the same in each build. */
function withDiskCache(files) {
  const app = projectFor(host, files, 'OPTIONS')
  const cache = `cache: { type: 'filesystem', cacheDirectory: __dirname + '/cache' },`
  const config = app.read('webpack.config.cjs').replace('"OPTIONS"', 'JSON.parse(process.env.OPTIONS)')
  app.write({ 'webpack.config.cjs': config.replace('mode:', `${cache} mode:`) })
  return (options) => app.run(`webpack --stats errors-only && node ${host.main}`, { OPTIONS: JSON.stringify(options) })
}

test("a test build and a production build take nothing from each other's disk cache", async () => {
  const build = withDiskCache({
    ...mailerApp(),
    'src/marked.ts': mailerApp()['src/main.ts'],
    'src/main.ts': `import './marked.js'`,
  })
  const outputs = []
  for (const enable of [true, false, true]) outputs.push((await build({ enable, check: false })).output)
  expect(outputs).toEqual(['fake ada\n', 'real ada\n', 'fake ada\n'])
})

test('`auto` is refused beside a disk cache, even when that holds every file', async () => {
  const build = withDiskCache(UNMARKED)
  expect((await build({})).status).toBe(0)
  const { status, output } = await build({ enable: true, auto: ['src'] })
  expect(status).not.toBe(0)
  expect(output).toMatch(/may take unmarked files from the disk cache.*set `cache: false`/)
})

test('in watch mode, `globalMocks` is checked again when a mock changes, though no file has a marker', async () => {
  const app = projectFor(host, UNMARKED, { globalMocks: { './src/mailer.ts': './mocks/mailer.ts' } })
  const watcher = app.start('webpack --watch')
  onTestFinished(watcher.stop)
  await watcher.next(/compiled successfully/)
  for (const [mock, outcome] of [
    [WRONG_MOCK, /TSM2001: The export "sned"/],
    [GOOD_MOCK, /compiled successfully/],
  ]) {
    // A watcher starts to watch a moment after it reports.
    await sleep(1500)
    app.write({ 'mocks/mailer.ts': mock })
    await watcher.next(outcome)
  }
})
