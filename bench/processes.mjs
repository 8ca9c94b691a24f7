// What the agent adds to a server's requests. The programs in processes/ measure, and this prints.
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { median, MODULES, printRow, runNode, writeProject } from './measure.mjs'

const TSCONFIG = JSON.stringify({
  compilerOptions: {
    target: 'es2022',
    module: 'nodenext',
    noCheck: true,
    rootDir: 'src',
    outDir: 'out',
    plugins: [{ transform: 'ts-mockable/transformer', enable: true, check: false }],
  },
  include: ['src'],
})

/** `1.02x (0.99 to 1.04)`, from the figure of each round. */
function spread(figures, unit) {
  const [middle, low, high] = [median(figures), Math.min(...figures), Math.max(...figures)].map((each) =>
    each.toFixed(2),
  )
  return `${middle}${unit}${figures.length > 1 ? ` (${low} to ${high})` : ''}`
}

async function noToken(repeat) {
  for (const kind of ['Express', 'node:http']) {
    const runs = await repeat('no-token.mjs', kind)
    const each = (name, figure) =>
      runs.map((run) => median(run[name].map((one, at) => figure(one, run['no agent'][at]))))
    const micros = (name, figure) => `${Math.round(median(each(name, figure)) * 1000)} µs`
    printRow(`no token, ${kind}`, 'a request', 'ratio', "the server's CPU", 'ratio')
    for (const name of Object.keys(runs[0])) {
      const cells = ['time', 'cpu'].flatMap((field) => [
        micros(name, (one) => one[field]),
        spread(
          each(name, (one, base) => one[field] / base[field]),
          'x',
        ),
      ])
      printRow(name, ...cells)
    }
    console.log()
  }
}

async function mocked(repeat) {
  const runs = await repeat('mocked.mjs')
  printRow('added by', "a scope's first request", 'a later one', "the test's own side, once")
  for (const name of Object.keys(runs[0].samples)) {
    const figures = ['first', 'later', 'own'].map((field) =>
      runs.map(({ samples }) => median(samples[name].map((sample) => sample[field]))),
    )
    printRow(name, ...figures.map((each) => spread(each, ' ms')))
  }
  const cold = runs.map((run) => run.cold)
  console.log(`\nThe first function in a server's life: ${spread(cold, ' ms')}\n`)
}

function printSoak(samples) {
  const mebibytes = (field) => samples.map((sample) => (sample[field] / 2 ** 20).toFixed(1))
  printRow('scopes', ...samples.map((_, at) => (at + 1) * 2000))
  printRow('heap, MiB', ...mebibytes('heapUsed'))
  printRow('resident, MiB', ...mebibytes('rss'))
  printRow('open files', ...samples.map(({ files }) => files))
  const [first, last] = [samples[0], samples.at(-1)]
  if (last.heapUsed - first.heapUsed > 2 ** 20) throw new Error('The heap grew.')
  if (last.files > first.files) throw new Error('Files were left open.')
}

export async function processes({ rounds }) {
  const dir = writeProject({ 'tsconfig.json': TSCONFIG })
  cpSync(new URL('processes', import.meta.url), dir, { recursive: true })
  await runNode(dir, [join(MODULES, 'ts-patch/bin/tspc.js')])
  const run = async (...args) => JSON.parse((await runNode(dir, args)).output)
  async function repeat(...args) {
    const runs = []
    while (runs.length < rounds) runs.push(await run(...args))
    return runs
  }
  await noToken(repeat)
  await mocked(repeat)
  printSoak(await run('soak.mjs'))
}
