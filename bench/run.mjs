// npm run bench -- [group…] [--scale 10] [--rounds N]
// npm run bench -- <folder> [--auto GLOB]… [--options JSON]… [--package FOLDER]… [--no-mock] [--rounds N] [-- Vitest's arguments]
import { existsSync } from 'node:fs'
import { cpus, totalmem } from 'node:os'
import { resolve } from 'node:path'
import { parseArgs } from 'node:util'

const GROUPS = {
  floor: './suite.mjs',
  suite: './suite.mjs',
  server: './suite.mjs',
  leaks: './suite.mjs',
  clock: './clock.mjs',
  vite: './build.mjs',
  compilers: './build.mjs',
  soak: './soak.mjs',
  processes: './processes.mjs',
}
/** These run only when they are named. */
const SLOW = ['compilers', 'soak', 'processes']

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    scale: { type: 'string', default: '1' },
    rounds: { type: 'string' },
    auto: { type: 'string', multiple: true, default: ['**/src/**'] },
    options: { type: 'string', multiple: true, default: ['{"record":"spied"}', '{}'] },
    package: { type: 'string', multiple: true, default: [] },
    'no-mock': { type: 'boolean' },
  },
})

/** npm runs a script in the package's folder, wherever it was called. */
const fromCaller = (path) => resolve(process.env.INIT_CWD ?? '.', path)

const [first, ...rest] = positionals
const folder = first && !(first in GROUPS) && existsSync(fromCaller(first)) ? fromCaller(first) : undefined
const unknown = !folder && positionals.find((name) => !(name in GROUPS))
if (unknown) throw new Error(`"${unknown}" is neither a folder nor one of: ${Object.keys(GROUPS).join(', ')}.`)

const scale = Number(values.scale)
const rounds = Number(values.rounds ?? (scale === 1 ? 3 : 1))
if (!Number.isInteger(rounds) || rounds < 1) throw new Error('--rounds takes a whole number, 1 or more.')

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`)
console.log(
  'Each ratio is the median over rounds that alternate the contenders, with the lowest and highest in brackets.',
)

if (folder) {
  console.log(`\n## ${folder}\n`)
  const { project } = await import('./project.mjs')
  await project(folder, {
    rounds,
    builds: values.package.map(fromCaller),
    optionSets: values.options.map((json) => JSON.parse(json)),
    auto: values.auto,
    mocks: !values['no-mock'],
    vitestArgs: rest,
  })
} else {
  for (const name of first ? positionals : Object.keys(GROUPS).filter((name) => !SLOW.includes(name))) {
    if (scale !== 1 && ['soak', 'leaks', 'processes'].includes(name)) continue
    console.log(`\n## ${name}, size x${scale}\n`)
    await (await import(GROUPS[name]))[name]({ scale, rounds })
  }
}
