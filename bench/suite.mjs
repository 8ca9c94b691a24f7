// Whole test runs, beside the quickest ways to get the same tests from Vitest alone.
import { CONCURRENT, serverSuiteFor, SHARED, STYLES, suiteFor, TESTS } from './generated-suite.mjs'
import { alternate, clearCache, cost, printRow, ratio } from './measure.mjs'

const RESET = 'vi.mock with resetModules'

const warm =
  ({ run }, flags = []) =>
  () =>
    run([SHARED, CONCURRENT, ...flags])
const cold = (project, flags) => () => (clearCache(project.dir), warm(project, flags)())
const oneAtATime =
  ({ run }) =>
  () =>
    run([SHARED])

/** The floor has no plugin, and loads nothing twice. So the difference is our own overhead. */
export async function floor({ scale, rounds }) {
  const [markers, auto, spy] = ['markers', 'auto', 'vi.spyOn'].map((style) => suiteFor(style, { files: 60 * scale }))
  const ours = {
    'markers, empty cache': cold(markers),
    'markers, warm cache': warm(markers),
    'auto, empty cache': cold(auto),
    'auto, warm cache': warm(auto),
  }
  for (const project of [markers, auto]) await warm(project)()
  const samples = await alternate({ ...ours, spy: oneAtATime(spy) }, scale === 1 ? rounds + 4 : rounds)
  printRow('work', 'ours', 'vi.spyOn', 'its time')
  for (const name of Object.keys(ours))
    printRow(name, cost(samples[name]), cost(samples.spy), ratio(samples[name], samples.spy))
}

/** Ours always starts with an empty cache. */
async function compare(work, ours, peer, rounds) {
  const samples = await alternate({ ours, peer }, rounds)
  printRow(work, cost(samples.ours), cost(samples.peer), `${ratio(samples.peer, samples.ours)} faster`)
}

export async function suite({ scale, rounds }) {
  printRow('work', 'ours', RESET, 'ratio')
  for (const size of [
    { modules: 1500 * scale, files: 60 },
    { modules: 150, files: 600 * scale },
  ]) {
    const work = `${size.modules} modules, ${size.files} test files`
    await compare(work, cold(suiteFor('markers', size)), oneAtATime(suiteFor(RESET, size)), rounds)
  }
}

export async function server({ scale, rounds }) {
  const count = 200 * scale
  printRow('work', 'ours', RESET, 'ratio')
  for (const modules of [10, 150]) {
    const ours = cold(serverSuiteFor('markers', count, modules), ['--maxConcurrency=200'])
    const peer = oneAtATime(serverSuiteFor(RESET, count, modules))
    await compare(`${count} tests of a server of ${modules} modules`, ours, peer, rounds)
  }
}

/** Every test is right when run alone, so each failure is a mock or a call that leaked. */
export async function leaks() {
  const files = 20
  printRow(`tests wrong, of ${files * TESTS}`, 'isolate: false', 'concurrent', 'both')
  for (const style of Object.keys(STYLES)) {
    const { run } = suiteFor(style, { modules: 60, files, wait: 1 })
    const wrong = []
    for (const flags of [[SHARED], [CONCURRENT], [SHARED, CONCURRENT]]) {
      const { output } = await run(flags, { mayFail: true })
      wrong.push(files * TESTS - Number(/^ +Tests .*?(\d+) passed/m.exec(output)?.[1] ?? 0))
    }
    printRow(style, ...wrong)
  }
}
