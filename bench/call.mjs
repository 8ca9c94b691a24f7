// One mocked, recorded call with a number and a small object. Each contender runs in a process of its own.
import { alternate, median, printRow, ratio, runNode, writeProject } from './measure.mjs'

const direct = (imports, create, reset = '') => ({
  imports,
  withMock: `(use) => { const find = ${create}; use((n) => find(n, { page: n, sort: 'name' })); ${reset} }`,
})

const OURS = {
  imports: `import { mockable } from 'ts-mockable'\nimport { configure, isolated, mock } from 'ts-mockable/test'\nimport * as Users from './users.mjs'\nconfigure({ maxCalls: Infinity })`,
  withMock: `(use) => isolated(() => { mock(Users, 'find', () => 1); use((n) => mockable(Users).find(n, { page: n, sort: 'name' })) })`,
}

const VI = direct("import { fn } from '@vitest/spy'", 'fn(() => 1)', 'find.mockClear()')
const withNumbers = ({ imports, withMock }) => ({
  imports,
  withMock: withMock.replace("{ page: n, sort: 'name' }", 'n'),
})

const CONTENDERS = {
  ours: OURS,
  'ours, with two numbers': withNumbers(OURS),
  'vi.fn': VI,
  'vi.fn, with two numbers': withNumbers(VI),
  'jest.fn': direct("import { ModuleMocker } from 'jest-mock'", 'new ModuleMocker(globalThis).fn(() => 1)'),
  tinyspy: direct("import { spy } from 'tinyspy'", 'spy(() => 1)', 'find.reset()'),
  sinon: direct("import sinon from 'sinon'", 'sinon.createSandbox().stub().callsFake(() => 1)'),
  'node:test': direct("import { mock } from 'node:test'", 'mock.fn(() => 1)', 'mock.reset()'),
}

const program = ({ imports, withMock }, calls) => `${imports}
import { Bench } from 'tinybench'
const withMock = ${withMock}
const repeat = (call) => { let sum = 0; for (let n = 0; n < ${calls}; n++) sum += call(n); if (sum !== ${calls}) throw new Error('not mocked') }
const [task] = new Bench({ time: 1000, iterations: 3, warmupTime: 300, warmupIterations: 1, throws: true }).add('calls', () => withMock(repeat), { async: false }).runSync()
const heap = () => (gc(), gc(), process.memoryUsage().heapUsed)
let memory
withMock((call) => { const before = heap(); repeat(call); memory = (heap() - before) / ${calls}; call(0) })
console.log(JSON.stringify({ time: task.result.latency.mean * 1e6 / ${calls}, memory }))`

export async function call({ scale, rounds }) {
  const calls = 10_000 * scale
  const names = Object.keys(CONTENDERS)
  const dir = writeProject({
    'users.mjs': 'export const find = () => 0',
    ...Object.fromEntries(names.map((name, index) => [`${index}.mjs`, program(CONTENDERS[name], calls)])),
  })
  const run = (index) => async () =>
    JSON.parse((await runNode(dir, ['--expose-gc', '--import', 'ts-mockable/register', `${index}.mjs`])).output)
  const samples = await alternate(Object.fromEntries(names.map((name, index) => [name, run(index)])), rounds)
  printRow(`${calls} calls`, 'ns per call', 'time, to vi.fn', 'bytes per call', 'memory, to vi.fn')
  for (const name of names) {
    const [time, memory] = ['time', 'memory'].map((field) =>
      Math.round(median(samples[name].map((sample) => sample[field]))),
    )
    const peer = samples[name.includes('numbers') ? 'vi.fn, with two numbers' : 'vi.fn']
    printRow(name, time, ratio(samples[name], peer), memory, ratio(samples[name], peer, 'memory'))
  }
}
