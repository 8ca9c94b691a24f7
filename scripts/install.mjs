// Makes a fresh clone ready: installs the dependencies, then packs this package and unpacks it into node_modules, so
// that the tests, the example and the benchmarks all use what a user would get. Each step is skipped when up to date.
import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))

const run = (command, ...args) =>
  execFileSync(command, args, { stdio: ['ignore', 'pipe', 'inherit'], shell: process.platform === 'win32' })

function unlessDone(stampFile, inputs, work) {
  const files = inputs.flatMap((input) =>
    statSync(input).isFile() ? [input] : readdirSync(input, { recursive: true }).map((name) => join(input, name)),
  )
  const hash = createHash('sha256')
  for (const file of files.sort()) if (statSync(file).isFile()) hash.update(file).update(readFileSync(file))
  const stamp = hash.digest('hex')
  if (existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp) return
  work()
  writeFileSync(stampFile, stamp)
}

unlessDone('node_modules/.installed', ['package-lock.json'], () => {
  console.log('Installing dependencies…')
  run('npm', 'ci', '--ignore-scripts', '--include=dev', '--no-audit', '--no-fund')
})

const installed = 'node_modules/ts-mockable'
unlessDone(`${installed}/.packed`, ['runtime', 'transformer', 'package.json', 'rollup.config.mjs'], () => {
  console.log('Building and packing ts-mockable…')
  for (const stale of [installed, 'node_modules/.cache/ts-mockable', 'node_modules/.bin/ts-mockable']) {
    rmSync(stale, { recursive: true, force: true })
  }
  mkdirSync(installed)
  run('npm', 'pack', '--silent', '--pack-destination', installed)
  run('tar', '-xzf', join(installed, readdirSync(installed)[0]), '-C', installed, '--strip-components=1')
  chmodSync(`${installed}/dist/esm/cli.js`, 0o755)
  if (process.platform !== 'win32') symlinkSync('../ts-mockable/dist/esm/cli.js', 'node_modules/.bin/ts-mockable')
})
