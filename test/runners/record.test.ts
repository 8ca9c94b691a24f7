import { expect, test } from 'vitest'
import { project } from '../support/project.ts'
import { RUNNERS } from '../support/runners.ts'

const FILES = {
  'src/mailer.ts': `export const send = (to: string) => to\nexport const audit = (to: string) => to`,
  'src/app.ts': `
    import { mockable } from 'ts-mockable'
    import * as Mailer from './mailer.js'
    import { send } from './mailer.js'
    export const notify = (to: string) => [send(to), Mailer.send(to), mockable(Mailer).audit(to)]`,
}

const suite = (api) => `${api}
  import * as assert from 'node:assert'
  import { assertCalled, refuteCalled, spy } from 'ts-mockable/test'
  import * as Mailer from './src/mailer.js'
  import { notify } from './src/app.js'
  api.test('an import that nobody watched is not recorded, and assertions say so', () => {
    refuteCalled(Mailer, 'send')
    notify('ada')
    for (const claim of [assertCalled, refuteCalled]) assert.throws(() => claim(Mailer, 'send'), /not recorded, as at src.app.ts:5.*'spied'.*spy\\(/)
  })
  api.test('a spy starts the recording', () => {
    spy(Mailer, 'send')
    notify('ada')
    assertCalled(Mailer, 'send', { args: ['ada'], times: 2 })
  })
  api.test('a marker always records', () => {
    notify('ada')
    assertCalled(Mailer, 'audit', { args: ['ada'], times: 1 })
  })`

const routes = RUNNERS.flatMap((runner) => ['text', 'AST'].map((route) => ({ ...runner, route })))

test.each(routes)("record: 'spied' under $name, by the $route route", async (runner) => {
  const { command, ...config } = runner[runner.route]({ auto: ['src/**'], record: 'spied' })
  const output = await project({ ...FILES, ...config, 'a.test.ts': suite(runner.api) }).ok(command)
  expect(runner.passed.exec(output)?.[1]).toBe('3')
})

test('another value is refused', async () => {
  const { command, ...config } = RUNNERS[0].text({ record: 'all' })
  const { output } = await project(config).run(command)
  expect(output).toContain('the option `record` must be "imports" or "spied", but it is "all"')
})
