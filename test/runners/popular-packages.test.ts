import { join } from 'node:path'
import { expect, test } from 'vitest'
import { project, readTree, ROOT } from '../support/project.ts'
import { JEST_ESM, RUNNERS } from '../support/runners.ts'

const { 'suite.ts': SUITE, ...APP } = readTree(join(ROOT, 'test/popular'))
const [VITEST, , NODE] = RUNNERS

const MODES = [
  [VITEST, {}, ''],
  [VITEST, { auto: ['app/**'] }, '--pool vmThreads'],
  [JEST_ESM, {}, ''],
  [NODE, { auto: ['app/**'], record: 'spied' }, ''],
].map(([runner, options, flags]) => ({ name: runner.name, runner, options, flags }))

test.each(MODES)('mocks reach widely used packages under $name $flags', async ({ runner, options, flags }) => {
  const { command, ...config } = runner.text({ packages: true, ...options })
  const app = project({ ...APP, ...config, 'a.test.ts': `${runner.api}\n${SUITE}\npopularTests(api)` })
  const output = await app.ok(runner === NODE ? command : `${command} --testTimeout 100000 ${flags}`)
  expect(Number(runner.passed.exec(output)?.[1])).toBeGreaterThan(40)
  expect(output).not.toContain('ts-mockable:')
})
