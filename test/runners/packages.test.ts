import { join } from 'node:path'
import { expect, test } from 'vitest'
import { project, readTree, ROOT } from '../support/project.ts'
import { RUNNERS } from '../support/runners.ts'

const { 'suite.ts': SUITE, 'app/kept.cjs': KEPT, ...APP } = readTree(join(ROOT, 'test/packages'))
const [VITEST, JEST, NODE] = RUNNERS

const files = (runner, hasFetch) => ({
  ...APP,
  'a.test.ts': `${runner.api}\n${SUITE}\npackageTests(api, { hasFetch: ${hasFetch}, hasImport: ${runner !== JEST} })`,
})

const MODES = [
  ...['forks', 'threads', 'vmThreads'].map((pool) => [VITEST, 'text', `--pool ${pool}`]),
  [VITEST, 'text', '--environment jsdom'],
  [VITEST, 'text', '--environment happy-dom --pool vmThreads'],
  [VITEST, 'AST', ''],
  [JEST, 'text', ''],
  [JEST, 'AST', ''],
  [NODE, 'text', ''],
  [NODE, 'AST', ''],
].map(([runner, route, flags]) => ({ name: runner.name, runner, route, flags }))

test.each(MODES)(
  "a test's mocks reach packages under $name, by the $route route $flags",
  async ({ runner, route, flags }) => {
    const { command, ...config } = runner[route]({ packages: { except: ['excepted'] } })
    const app = project(
      { ...files(runner, !/happy/.test(flags)), ...config },
      { packages: { kept: KEPT, excepted: KEPT } },
    )
    const output = await app.ok(runner === NODE ? command : `${command} --testTimeout 100000 ${flags}`)
    expect(Number(runner.passed.exec(output)?.[1])).toBeGreaterThan(50)
    expect(output).not.toContain('ts-mockable:')
  },
)
