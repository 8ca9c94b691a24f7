// A Vitest suite of 60 files x 10 tests over 150 modules behind a barrel, mocked three ways.
import { join } from 'node:path'
import { alternate, clearCache, cost, MODULES, printRow, ratio, runNode, times, writeProject } from './measure.mjs'

const [MODULE_COUNT, SERVICES, FILES, TESTS] = [150, 60, 60, 10]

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

const STYLES = {
  ours: {
    head: "import { assertCalled, mock } from 'ts-mockable/test'",
    arrange: (answer) => `mock(Gateway, 'load', ${answer})`,
    check: (id) => `assertCalled(Gateway, 'load', { args: [${id}, { retries: 1 }], times: 1 })`,
  },
  'vi.mock': {
    head: "vi.mock('../src/gateway.js', () => ({ load: vi.fn() }))\nafterEach(() => vi.resetAllMocks())",
    arrange: (answer) => `vi.mocked(Gateway.load).mockImplementation(${answer})`,
    check: (id) => `expect(Gateway.load).toHaveBeenCalledExactlyOnceWith(${id}, { retries: 1 })`,
  },
  'vi.spyOn': {
    head: 'afterEach(() => vi.restoreAllMocks())',
    arrange: (answer) => `const load = vi.spyOn(Gateway, 'load').mockImplementation(${answer})`,
    check: (id) => `expect(load).toHaveBeenCalledExactlyOnceWith(${id}, { retries: 1 })`,
  },
}

function suiteFor(style, scale, wait) {
  const { head, arrange, check } = STYLES[style]
  const answer = (id) =>
    wait ? `() => new Promise((resolve) => setTimeout(resolve, ${wait}, 'answer ${id}'))` : `async () => 'answer ${id}'`
  const testFile = (file) => {
    const subject = `service${file % SERVICES}`
    const tests = times(TESTS, (n) => file * TESTS + n).map(
      (id) =>
        `test('case ${id}', async () => {\n  ${arrange(answer(id))}\n  expect(await ${subject}(${id})).toBe('answer ${id}')\n  ${check(id)}\n})`,
    )
    return `import { afterEach, expect, test, vi } from 'vitest'\nimport { ${subject} } from '../src/index.js'\nimport * as Gateway from '../src/gateway.js'\n${head}\n${tests.join('\n')}`
  }
  const dir = writeProject({
    'vitest.config.mjs':
      style === 'ours'
        ? "import mockable from 'ts-mockable/vite'\nexport default { plugins: [mockable()] }"
        : 'export default {}',
    'src/gateway.ts': "export const load = async (_id: number, _options: object) => 'real'",
    'src/index.ts': times(MODULE_COUNT, (index) => `export * from './module${index}.js'\n`).join(''),
    ...Object.fromEntries(
      times(MODULE_COUNT, (index) => [
        `src/module${index}.ts`,
        (index < SERVICES ? service(index, style === 'ours') : '') + helpers(index),
      ]),
    ),
    ...Object.fromEntries(times(FILES * scale, (file) => [`test/${file}.test.ts`, testFile(file)])),
  })
  const run = (flags, options) =>
    runNode(dir, [join(MODULES, 'vitest/vitest.mjs'), 'run', '--reporter=dot', ...flags], options)
  return { dir, run }
}

const [SHARED, CONCURRENT] = ['--no-isolate', '--sequence.concurrent']

export async function suite({ scale, rounds }) {
  const [ours, oursWaiting] = [0, 20].map((wait) => suiteFor('ours', scale, wait))
  const [spy, spyWaiting] = [0, 20].map((wait) => suiteFor('vi.spyOn', scale, wait))
  const viMock = suiteFor('vi.mock', scale, 0)
  const cold =
    ({ dir, run }) =>
    () => (clearCache(dir), run([SHARED, CONCURRENT]))
  const warm =
    ({ run }) =>
    () =>
      run([SHARED, CONCURRENT])
  await warm(ours)()
  const samples = await alternate(
    {
      cold: cold(ours),
      warm: warm(ours),
      spy: () => spy.run([SHARED]),
      viMock: () => viMock.run([]),
      waiting: cold(oursWaiting),
      spyWaiting: () => spyWaiting.run([SHARED]),
    },
    rounds,
  )
  const compare = (work, a, peer, b, isSpeedUp) =>
    printRow(
      work,
      cost(samples[a]),
      peer,
      cost(samples[b]),
      isSpeedUp ? `${ratio(samples[b], samples[a])} faster` : `${ratio(samples[a], samples[b])} its time`,
    )
  printRow('work', 'ours', 'peer', 'its cost', 'ratio')
  compare('no waiting, empty cache', 'cold', 'vi.mock, isolated', 'viMock', true)
  compare('no waiting, warm cache', 'warm', 'vi.mock, isolated', 'viMock', true)
  compare('20 ms per call, empty cache', 'waiting', 'vi.spyOn, sequential', 'spyWaiting', true)
  compare('no waiting, empty cache', 'cold', 'vi.spyOn, sequential', 'spy', false)
  compare('no waiting, warm cache', 'warm', 'vi.spyOn, sequential', 'spy', false)
}

/** Every test is right when run alone, so each failure is a mock or a call that leaked. */
export async function leaks() {
  printRow(`tests wrong, of ${FILES * TESTS}`, 'isolate: false', 'concurrent', 'both')
  for (const style of Object.keys(STYLES)) {
    const { run } = suiteFor(style, 1, 1)
    const wrong = []
    for (const flags of [[SHARED], [CONCURRENT], [SHARED, CONCURRENT]]) {
      const { output } = await run(flags, { mayFail: true })
      wrong.push(FILES * TESTS - Number(/^ +Tests .*?(\d+) passed/m.exec(output)?.[1] ?? 0))
    }
    printRow(style, ...wrong)
  }
}
