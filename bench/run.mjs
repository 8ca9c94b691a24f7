// npm run bench -- [group…] [--scale 10] [--rounds N]
import { cpus, totalmem } from 'node:os'
import { parseArgs } from 'node:util'

const GROUPS = {
  floor: './suite.mjs',
  suite: './suite.mjs',
  server: './suite.mjs',
  leaks: './suite.mjs',
  call: './call.mjs',
  hot: './hot.mjs',
  vite: './build.mjs',
  compilers: './build.mjs',
  soak: './soak.mjs',
}
/** These run only when they are named. */
const SLOW = ['hot', 'compilers', 'soak']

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

const scale = Number(values.scale ?? 1)
const rounds = Number(values.rounds ?? (scale === 1 ? 3 : 1))
for (const name of positionals.length > 0 ? positionals : Object.keys(GROUPS).filter((name) => !SLOW.includes(name))) {
  if (scale !== 1 && (name === 'soak' || name === 'leaks')) continue
  console.log(`\n## ${name}, size x${scale}\n`)
  await (await import(GROUPS[name]))[name]({ scale, rounds })
}
