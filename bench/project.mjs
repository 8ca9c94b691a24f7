// What the plugin costs the suite of any installed Vitest project, beside the same suite with no plugin.
import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join, relative } from 'node:path'
import { alternate, median, MODULES, printRow, ratio, runNode } from './measure.mjs'
import { borrow } from './project-files.mjs'

const PLAIN = 'no plugin'
const CONFIG = new URL('project-config.mjs', import.meta.url).href

const UNRELATED = 'export const send = () => 0'
const SETUP = `import { mock } from 'ts-mockable/test'
import { beforeEach } from 'vitest'
import * as Unrelated from './unrelated.mjs'
beforeEach(() => void mock(Unrelated, 'send', 1))`

/** Each build of this package runs with each set of options. */
export async function project(root, { rounds, builds, optionSets, auto, mocks, vitestArgs }) {
  const host = borrow(root)
  const contenders = { [PLAIN]: contender(host, vitestArgs) }
  for (const build of builds.length > 0 ? builds : [join(MODULES, 'ts-mockable')]) {
    for (const options of optionSets) {
      const name = JSON.stringify(options) + (builds.length > 1 ? ` of ${build}` : '')
      contenders[name] = contender(host, vitestArgs, { build, options: { auto, ...options }, mocks })
    }
  }

  // This round fills the caches, and is not counted.
  const [{ passed, output }] = (await alternate(contenders, 1))[PLAIN]
  if (passed.size === 0) throw new Error(`No test passes with no plugin:\n${output.slice(-3000)}`)
  const samples = await alternate(contenders, rounds)
  printCosts(samples)
  if (!passTheSame(samples)) process.exitCode = 1
}

function contender(host, vitestArgs, { build, options, mocks } = {}) {
  const dir = host.makeFolder()
  const file = (name, content) => (writeFileSync(join(dir, name), content), join(dir, name))
  const withPackage = build ? host.install(build) : (run) => run()
  const settings = {
    root: host.root,
    cacheDir: join(dir, 'node_modules/.vite'),
    markedLog: join(dir, 'marked.log'),
    options,
    mock: mocks ? { target: file('unrelated.mjs', UNRELATED), setup: file('setup.mjs', SETUP) } : undefined,
  }
  // Vite bundles what a config imports by a plain string.
  const config = file(
    'config.mjs',
    `const url = ${JSON.stringify(CONFIG)}\nexport default (await import(url)).configWith(${JSON.stringify(settings)})`,
  )
  const report = join(dir, 'report.json')
  const args = [host.vitest, 'run', `--config=${config}`, '--reporter=json', `--outputFile=${report}`, ...vitestArgs]

  return async () => {
    rmSync(report, { force: true })
    writeFileSync(settings.markedLog, '')
    // Under CI, Vitest writes no snapshot.
    const sample = await withPackage(() => runNode(host.root, args, { mayFail: true, env: { CI: 'true' } }))
    const marked = new Set(readFileSync(settings.markedLog, 'utf8').split('\n').filter(Boolean)).size
    return { ...sample, marked, ...readReport(host.root, report, sample.output) }
  }
}

function readReport(root, report, output) {
  let files
  try {
    files = JSON.parse(readFileSync(report, 'utf8')).testResults
  } catch {
    throw new Error(`Vitest wrote no report:\n${output.slice(-3000)}`)
  }
  const [passed, errors] = [new Set(), new Map()]
  for (const { name, message, assertionResults } of files) {
    for (const [index, { status, fullName, failureMessages }] of assertionResults.entries()) {
      // By position too, since names repeat.
      const test = `${relative(root, name)}, test ${index + 1}: ${fullName}`
      if (status === 'passed') passed.add(test)
      else errors.set(test, failureMessages?.[0] ?? message)
    }
    if (message) errors.set(relative(root, name), message)
  }
  return { passed, errors }
}

function printCosts(samples) {
  printRow('options', 'files marked', 'tests passed', 'CPU', 'ratio', 'peak memory', 'ratio')
  for (const [name, runs] of Object.entries(samples)) {
    const typical = (field) => median(runs.map((run) => run[field]))
    const toPlain = (field) => (name === PLAIN ? '' : ratio(runs, samples[PLAIN], field))
    const passed = Math.min(...runs.map((run) => run.passed.size))
    const [cpu, memory] = [`${typical('cpu').toFixed(1)} s`, `${Math.round(typical('memory'))} MiB`]
    printRow(name, typical('marked'), passed, cpu, toPlain('cpu'), memory, toPlain('memory'))
  }
}

/** Lists the tests that passed in some runs only, and in how many of each contender's. */
function passTheSame(samples) {
  const all = Object.values(samples).flat()
  const tests = [...new Set(all.flatMap(({ passed }) => [...passed]))]
  const differing = tests.filter((test) => !all.every(({ passed }) => passed.has(test)))
  console.log(differing.length === 0 ? '\nThe same tests pass.' : `\nTests that differ: ${differing.length}`)
  for (const test of differing.slice(0, 10)) {
    const counts = Object.entries(samples).map(
      ([name, runs]) => `${name}: ${runs.filter(({ passed }) => passed.has(test)).length} of ${runs.length}`,
    )
    console.log(`- ${test}\n  passed with ${counts.join('; ')}`)
    const file = test.slice(0, test.indexOf(', test '))
    const error = all.map(({ errors }) => errors.get(test) ?? errors.get(file)).find(Boolean)
    if (error) console.log(`  ${error.split('\n').slice(0, 3).join('\n  ')}`)
  }
  return differing.length === 0
}
