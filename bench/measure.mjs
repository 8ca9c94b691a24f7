import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const MODULES = fileURLToPath(new URL('../node_modules', import.meta.url))

const home = mkdtempSync(join(tmpdir(), 'ts-mockable-bench-'))
symlinkSync(MODULES, join(home, 'node_modules'), 'junction')
process.on('exit', () => rmSync(home, { recursive: true, force: true }))

let running
// A signal would end the process with no 'exit' event, and so with no cleaning up.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => (running?.kill(), process.exit(1)))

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

/** Linux counts CPU time in hundredths of a second. */
const TICKS = 100

/** Seconds of CPU that a process has used, and that its finished children used. */
function cpuOf(pid) {
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8')
  const [user, system, childUser, childSystem] = stat.slice(stat.lastIndexOf(')')).split(' ').slice(12).map(Number)
  return { own: (user + system) / TICKS, finished: (childUser + childSystem) / TICKS }
}

/** The CPU so far and the resident memory, in MiB, of a process and its descendants. Linux only. */
function usageOf(pid) {
  try {
    const { own, finished } = cpuOf(pid)
    const memory = Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) / 1024
    return readdirSync(`/proc/${pid}/task`)
      .flatMap((thread) => readFileSync(`/proc/${pid}/task/${thread}/children`, 'utf8').split(' ').filter(Boolean))
      .map(usageOf)
      .reduce((a, b) => ({ cpu: a.cpu + b.cpu, memory: a.memory + b.memory }), { cpu: own + finished, memory })
  } catch {
    return { cpu: 0, memory: 0 }
  }
}

/** Runs Node from start to exit. One at a time, or their CPU would be mixed up. */
export async function runNode(cwd, args, { mayFail = false, env } = {}) {
  const finishedCpu = () => (process.platform === 'linux' ? cpuOf('self').finished : NaN)
  const [start, cpuBefore] = [performance.now(), finishedCpu()]
  const child = (running = spawn(process.execPath, args, { cwd, env: { ...process.env, NO_COLOR: '1', ...env } }))
  let [output, memory, sampledCpu] = ['', 0, 0]
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk))
  const sampler = setInterval(() => {
    const usage = usageOf(child.pid)
    memory = Math.max(memory, usage.memory)
    sampledCpu = Math.max(sampledCpu, usage.cpu)
  }, 100)
  const [status] = await once(child, 'close')
  clearInterval(sampler)
  if (status !== 0 && !mayFail) throw new Error(`node ${args.join(' ')} failed:\n${output.slice(-3000)}`)
  // The kernel's total is exact, but lacks a process that its parent did not wait for, such as esbuild's.
  const cpu = Math.max(finishedCpu() - cpuBefore, sampledCpu)
  return { time: (performance.now() - start) / 1000, cpu, memory, output }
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
