// What the benchmark puts into a project, all of which is gone again when the process ends.
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
} from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { MODULES } from './measure.mjs'

export function borrow(root) {
  const lookup = createRequire(join(root, 'package.json')).resolve.paths('vitest')
  const vitest = lookup.map((dir) => join(dir, 'vitest/vitest.mjs')).find(existsSync)
  if (!vitest) throw new Error(`Vitest is not installed in ${root}.`)
  const modules = lookup.find(existsSync)
  const [installed, cache] = [join(modules, 'ts-mockable'), join(modules, '.cache/ts-mockable')]
  if (existsSync(installed))
    throw new Error(`${installed} exists, but the benchmark needs a project without it, and installs its own.`)

  const before = new Set(readdirSync(modules))
  const [scratch, store] = [root, modules].map((dir) => mkdtempSync(join(dir, '.ts-mockable-bench-')))
  process.on('exit', () => {
    const added = ['.cache', '.vite', '.vite-temp'].filter((name) => !before.has(name))
    for (const path of [scratch, store, installed, cache, ...added.map((name) => join(modules, name))])
      rmSync(path, { recursive: true, force: true, maxRetries: 3 })
  })

  /** Gives a function that puts this build in place for one run. Each has its own cache, or they would evict each other. */
  function install(build) {
    const home = mkdtempSync(join(store, 'build-'))
    const moves = [
      [join(home, 'package'), installed],
      [join(home, 'cache'), cache],
    ]
    copyPackage(build, join(home, 'package'))
    mkdirSync(join(home, 'cache'))
    mkdirSync(dirname(cache), { recursive: true })
    rmSync(cache, { recursive: true, force: true })
    return async (run) => {
      for (const [from, to] of moves) renameSync(from, to)
      const result = await run()
      for (const [from, to] of moves) renameSync(to, from)
      return result
    }
  }
  return { root, vitest, install, makeFolder: () => mkdtempSync(join(scratch, 'run-')) }
}

/** Through a link, the package would import this clone's Vitest and not the project's. */
function copyPackage(from, to) {
  for (const name of ['package.json', 'dist']) cpSync(join(from, name), join(to, name), { recursive: true })
  for (const name of Object.keys(JSON.parse(readFileSync(join(to, 'package.json'), 'utf8')).dependencies)) {
    mkdirSync(dirname(join(to, 'node_modules', name)), { recursive: true })
    symlinkSync(join(MODULES, name), join(to, 'node_modules', name), 'junction')
  }
}
