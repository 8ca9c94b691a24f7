// npm run bench -- [suite] [leaks] [call] [hot] [build] [soak] [--scale 1|10] [--rounds N]
import { cpus, totalmem } from 'node:os'
import { parseArgs } from 'node:util'

const GROUPS = {
  call: './call.mjs',
  hot: './hot.mjs',
  soak: './soak.mjs',
  suite: './suite.mjs',
  leaks: './suite.mjs',
  build: './build.mjs',
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { scale: { type: 'string' }, rounds: { type: 'string' } },
})
const unknown = positionals.find((name) => !(name in GROUPS))
if (unknown) throw new Error(`No benchmark "${unknown}". There are: ${Object.keys(GROUPS).join(', ')}.`)

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`)
console.log(
  'Each ratio is the median over rounds that alternate the contenders, with the lowest and highest in brackets.',
)

for (const scale of values.scale ? [Number(values.scale)] : [1, 10]) {
  const rounds = Number(values.rounds ?? (scale === 1 ? 3 : 1))
  for (const name of positionals.length > 0 ? positionals : Object.keys(GROUPS)) {
    if (scale !== 1 && (name === 'soak' || name === 'leaks')) continue
    console.log(`\n## ${name}, size x${scale}\n`)
    await (await import(GROUPS[name]))[name]({ scale, rounds })
  }
}
