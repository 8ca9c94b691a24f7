// A Vitest suite of 10 tests a file, over modules behind a barrel, mocked in each of several styles.
import { join } from 'node:path'
import { MODULES, runNode, times, writeProject } from './measure.mjs'

const SERVICES = 60
export const TESTS = 10
export const [SHARED, CONCURRENT] = ['--no-isolate', '--sequence.concurrent']

const helpers = (index) =>
  times(
    8,
    (n) =>
      `export function format${index}_${n}(items: { id: number; name: string }[]): string {\n  return items.filter(({ id }) => id % ${n + 2}).map(({ name }) => name.trim()).join(', ')\n}\n`,
  ).join('')

function service(index, isMarked) {
  const marker = isMarked ? "import { mockable } from 'ts-mockable'\n" : ''
  return `${marker}import * as Gateway from './gateway.js'
export async function service${index}(id: number) {
  await null
  return ${isMarked ? 'mockable(Gateway)' : 'Gateway'}.load(id, { retries: 1 })
}\n`
}

const ours = (options) => ({
  config: `import mockable from 'ts-mockable/vite'\nexport default { plugins: [mockable(${options})] }`,
  head: "import { assertCalled, mock } from 'ts-mockable/test'",
  arrange: (answer) => `mock(Gateway, 'load', ${answer})`,
  check: (id) => `assertCalled(Gateway, 'load', { args: [${id}, { retries: 1 }], times: 1 })`,
})

const viMock = {
  head: "vi.mock('../src/gateway.js', () => ({ load: vi.fn() }))\nafterEach(() => vi.resetAllMocks())",
  arrange: (answer) => `vi.mocked(Gateway.load).mockImplementation(${answer})`,
  check: (id) => `expect(Gateway.load).toHaveBeenCalledExactlyOnceWith(${id}, { retries: 1 })`,
}

export const STYLES = {
  markers: ours(''),
  auto: ours("{ auto: ['src/**'] }"),
  'vi.mock': viMock,
  'vi.mock with resetModules': { ...viMock, config: "export default { test: { setupFiles: ['reset.ts'] } }" },
  'vi.spyOn': {
    head: 'afterEach(() => vi.restoreAllMocks())',
    arrange: (answer) => `const load = vi.spyOn(Gateway, 'load').mockImplementation(${answer})`,
    check: (id) => `expect(load).toHaveBeenCalledExactlyOnceWith(${id}, { retries: 1 })`,
  },
}

const IMPORTS = `import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest'\nimport * as Gateway from '../src/gateway.js'`

/** `wait` is how long each mocked call takes. */
export function suiteFor(style, { modules = 150, files = 60, wait = 0 }) {
  const { head, arrange, check } = STYLES[style]
  const answer = (id) =>
    wait ? `() => new Promise((resolve) => setTimeout(resolve, ${wait}, 'answer ${id}'))` : `async () => 'answer ${id}'`
  const testFile = (file) => {
    const subject = `service${file % SERVICES}`
    const tests = times(TESTS, (n) => file * TESTS + n).map(
      (id) =>
        `test('case ${id}', async () => {\n  ${arrange(answer(id))}\n  expect(await ${subject}(${id})).toBe('answer ${id}')\n  ${check(id)}\n})`,
    )
    return `${IMPORTS}\nimport { ${subject} } from '../src/index.js'\n${head}\n${tests.join('\n')}`
  }
  return projectFor(
    style,
    modules,
    Object.fromEntries(times(files, (file) => [`test/${file}.test.ts`, testFile(file)])),
  )
}

/** One file of tests that each ask one server, which waits 50 ms. */
export function serverSuiteFor(style, count, modules) {
  const { head, arrange, check } = STYLES[style]
  const test = (id) => `test('case ${id}', async () => {
    ${arrange(`async () => 'answer ${id}'`)}
    expect(await (await fetch('http://127.0.0.1:' + server.address().port + '/${id}')).text()).toBe('answer ${id}')
    ${check(id)}
  })`
  return projectFor(style, modules, {
    'src/server.ts': `import { createServer } from 'node:http'\nimport { service0 } from './index.js'
      export const server = createServer((request, response) => setTimeout(async () => response.end(await service0(Number(request.url.slice(1)))), 50))`,
    'test/server.test.ts': `${IMPORTS}\nimport { server } from '../src/server.js'\n${head}
      beforeAll(() => new Promise((resolve) => server.listen(0, '127.0.0.1', resolve)))
      afterAll(() => void server.close().closeAllConnections())
      ${times(count, test).join('\n')}`,
  })
}

function projectFor(style, modules, files) {
  const dir = writeProject({
    'vitest.config.mjs': STYLES[style].config ?? 'export default {}',
    'reset.ts': "import { afterAll, vi } from 'vitest'\nafterAll(() => void vi.resetModules())",
    'src/gateway.ts': "export const load = async (_id: number, _options: object) => 'real'",
    'src/index.ts': times(modules, (index) => `export * from './module${index}.js'\n`).join(''),
    ...Object.fromEntries(
      times(modules, (index) => [
        `src/module${index}.ts`,
        (index < SERVICES ? service(index, style === 'markers') : '') + helpers(index),
      ]),
    ),
    ...files,
  })
  const run = (flags, options) =>
    runNode(dir, [join(MODULES, 'vitest/vitest.mjs'), 'run', '--reporter=dot', ...flags], options)
  return { dir, run }
}
