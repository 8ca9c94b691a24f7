import { expect, test } from 'vitest'
import { project } from '../support/project.ts'
import { RUNNERS } from '../support/runners.ts'

const FILES = {
  'src/mailer.ts': `export const send = (_to: string) => 'real'\nexport const idle = () => 'real'`,
  'src/app.ts': `import { idle, send } from './mailer.js'\nexport const notify = (to: string) => [send(to), idle()]`,
}

const suite = (api) => `${api}
  import { isolated, mock } from 'ts-mockable/test'
  import * as Mailer from './src/mailer.js'
  import { notify } from './src/app.js'
  api.test('mails', () => {
    notify('before any mock')
    mock(Mailer, 'send', 'mocked', { args: ['ada'] })
    notify('ada')
    notify('bob')
  })
  api.test('nests', async () => {
    let end
    const block = isolated(() => {
      mock(Mailer, 'send', 'mocked', { times: 1 })
      notify('ada')
      notify('ada')
      return new Promise((resolve) => (end = resolve))
    })
    notify('ada')
    notify('ada')
    end()
    await block
    notify('after the mock')
  })`

test.each(RUNNERS)('under $name, the trace says who answered each call of a mocked function', async (runner) => {
  const { command, ...config } = runner.text({ auto: ['src/**'], record: 'spied' })
  const app = project({ ...FILES, ...config, 'a.test.ts': suite(runner.api) })
  const linesOf = (output) => [...output.matchAll(/TS-MOCKABLE \d+: (.*)/g)].map(([, line]) => line)
  const block = 'an isolated() block of test "nests"'
  const unmocked = `src/app.ts:2 send in test "nests": the real one ran, since it is mocked only in ${block}`
  expect(linesOf(await app.ok(command, { NODE_DEBUG: 'ts-mockable' }))).toEqual([
    'src/app.ts:2 send in test "mails": answered by a mock of test "mails"',
    'src/app.ts:2 send in test "mails": the real one ran, since its mocks here want other arguments',
    `src/app.ts:2 send in ${block}: answered by a mock of ${block}`,
    `src/app.ts:2 send in ${block}: the real one ran, since its mocks here have used up their \`times\``,
    unmocked,
    unmocked,
  ])
  expect(linesOf(await app.ok(command))).toEqual([])
})
