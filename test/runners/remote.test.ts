import { expect, test } from 'vitest'
import { builtProject, serve, SUITE } from '../support/remote.ts'
import { RUNNERS } from '../support/runners.ts'

const [VITEST, JEST, NODE] = RUNNERS

const PLAYWRIGHT = {
  name: 'Playwright',
  api: `import { test } from 'ts-mockable/playwright'
    const api = { test, describe: test.describe, together: (title, body) => test.describe(title, () => body(test)) }`,
  passed: /(\d+) passed/,
  text: () => ({ command: 'playwright test --reporter line --timeout 100000' }),
}

const MODES = [
  [VITEST, 'markers', 'tspc', ' --testTimeout 100000'],
  [VITEST, 'auto', 'bundle', ' --testTimeout 100000 --pool threads'],
  [JEST, 'auto', 'tspc', ' --testTimeout 100000'],
  [NODE, 'markers', 'bundle', ''],
  [PLAYWRIGHT, 'markers', 'tspc', ''],
].map(([runner, marking, by, flags]) => ({ name: runner.name, runner, marking, by, flags }))

test.each(MODES)(
  'mocks cross processes under $name, with $marking, built as $by',
  async ({ runner, marking, by, flags }) => {
    const isAuto = marking === 'auto'
    const { command, ...config } = runner.text({ packages: runner === JEST })
    const suite = `${runner.api}\n${SUITE}\nremoteTests(api, { isAuto: ${isAuto} })`
    const app = await builtProject({ ...config, 'a.test.ts': suite }, { by, isAuto })
    const server = await serve(app)
    // A test that blocks its thread, as execFileSync does, would hold up the functions of the others.
    app.write({
      'client.ts': `${app.read('client.ts')}\nimport { configure } from 'ts-mockable/test'\nconfigure({ remoteTimeout: 90_000 })`,
    })
    const output = await app.ok(command + flags, server.env)
    expect(Number(runner.passed.exec(output)?.[1])).toBeGreaterThan(29)
    expect(output).not.toContain('ts-mockable:')
    expect((await server.stop()).output).not.toContain('ts-mockable:')
  },
)
