// What a loop in a package pays for each `Date.now()`, beside @sinonjs/fake-timers.
import { alternate, median, printRow, ratio, runNode, writeProject } from './measure.mjs'

const CALLS = 500_000

const LOOP = `exports.time = () => {
  const start = process.cpuUsage()
  let last
  for (let turn = 0; turn < ${CALLS}; turn++) last = Date.now()
  const { user, system } = process.cpuUsage(start)
  console.log(JSON.stringify({ last, nanoseconds: ((user + system) * 1000) / ${CALLS} }))
}`

const OURS = `import { clock, isolated } from 'ts-mockable/test'`
const PEER = '@sinonjs/fake-timers'

const PROGRAMS = {
  'no library': 'loop.time()',
  '`packages`, no clock': `${OURS}\nisolated(loop.time)`,
  '`packages`, under a clock': `${OURS}\nisolated(() => (clock({ now: 5 }), loop.time()))`,
  [PEER]: `import timers from '${PEER}'\ntimers.install({ now: 5, toFake: ['Date'] })\nloop.time()`,
}

export async function clock({ rounds }) {
  const contenders = Object.entries(PROGRAMS).map(([name, program]) => {
    const dir = writeProject({
      'node_modules/loop/index.js': LOOP,
      'main.mjs': `import loop from 'loop'\n${program}`,
      'tsconfig.json': JSON.stringify({
        compilerOptions: { plugins: [{ transform: 'ts-mockable/transformer', packages: true }] },
      }),
    })
    const flags = program.includes(OURS) ? ['--import', 'ts-mockable/register'] : []
    async function run() {
      const sample = JSON.parse((await runNode(dir, [...flags, 'main.mjs'])).output)
      if ((sample.last === 5) !== program.includes('now: 5')) throw new Error(`${name} gave the wrong time.`)
      return sample
    }
    return [name, run]
  })
  const samples = await alternate(Object.fromEntries(contenders), rounds)
  printRow('Date.now() in a package', 'for each call', `times ${PEER}`)
  for (const [name, each] of Object.entries(samples)) {
    const nanoseconds = Math.round(median(each.map((sample) => sample.nanoseconds)))
    printRow(name, `${nanoseconds} ns`, ratio(each, samples[PEER], 'nanoseconds'))
  }
}
