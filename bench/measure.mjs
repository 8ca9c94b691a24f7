import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const MODULES = fileURLToPath(new URL('../node_modules', import.meta.url))

const home = mkdtempSync(join(tmpdir(), 'ts-mockable-bench-'))
symlinkSync(MODULES, join(home, 'node_modules'), 'junction')
process.on('exit', () => rmSync(home, { recursive: true, force: true }))

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index))

/** Writes a project. Its own empty node_modules holds its caches, so that they can be cleared. */
export function writeProject(files) {
  const dir = mkdtempSync(join(home, 'project-'))
  mkdirSync(join(dir, 'node_modules'))
  for (const [file, content] of Object.entries({ 'package.json': '{ "type": "module" }', ...files })) {
    mkdirSync(dirname(join(dir, file)), { recursive: true })
    writeFileSync(join(dir, file), content)
  }
  return dir
}

export const clearCache = (dir) => rmSync(join(dir, 'node_modules/.cache'), { recursive: true, force: true })

/** The resident memory of a process and its descendants, in MiB. Linux only. */
function residentMemory(pid) {
  try {
    const own = Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) / 1024
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean)
    return children.reduce((sum, child) => sum + residentMemory(child), own)
  } catch {
    return 0
  }
}

/** Runs Node from start to exit. */
export async function runNode(cwd, args, { mayFail = false } = {}) {
  const start = performance.now()
  const child = spawn(process.execPath, args, { cwd, env: { ...process.env, NO_COLOR: '1' } })
  let [output, memory] = ['', 0]
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk))
  const sampler = setInterval(() => (memory = Math.max(memory, residentMemory(child.pid))), 100)
  const [status] = await once(child, 'close')
  clearInterval(sampler)
  if (status !== 0 && !mayFail) throw new Error(`node ${args.join(' ')} failed:\n${output.slice(-3000)}`)
  return { time: (performance.now() - start) / 1000, memory, output }
}

/** Runs each contender once per round, starting one further along each time. Returns their samples by name. */
export async function alternate(contenders, rounds) {
  const names = Object.keys(contenders)
  const samples = Object.fromEntries(names.map((name) => [name, []]))
  for (let round = 0; round < rounds; round++) {
    for (const index of names.keys()) {
      const name = names[(index + round) % names.length]
      samples[name].push(await contenders[name]())
    }
  }
  return samples
}

export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b)
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
}

/** `0.52x (0.50 to 0.55)`: the ratio of `a` to `b`, round by round. */
export function ratio(a, b, field = 'time') {
  const ratios = a.map((sample, round) => sample[field] / b[round][field])
  const spread = ratios.length > 1 ? ` (${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)})` : ''
  return `${median(ratios).toFixed(2)}x${spread}`
}

/** `1.23 s, 210 MiB` */
export const cost = (samples) =>
  `${median(samples.map(({ time }) => time)).toFixed(2)} s, ${Math.round(median(samples.map(({ memory }) => memory)))} MiB`

export const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`)
