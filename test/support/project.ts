// A throwaway project outside the checkout, which sees the packed package through a link to node_modules.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import * as fs from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { stripVTControlCharacters } from 'node:util'
import { afterAll, vi } from 'vitest'

export const ROOT = fileURLToPath(new URL('../..', import.meta.url))

/** `npm run compat` sets TOOLS_FROM to a project that has older tools, to run these same tests on them. */
const MODULES = join(process.env.TOOLS_FROM ?? ROOT, 'node_modules')

const home = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'ts-mockable-test-')))
afterAll(() => fs.rmSync(home, { recursive: true, force: true }))

const inherited = Object.entries(process.env).filter(([name]) => !/^(VITEST|NODE_ENV$|FORCE_|TEST$|npm_)/.test(name))
const ENV = {
  ...Object.fromEntries(inherited),
  NO_COLOR: '1',
  PATH: `${join(MODULES, '.bin')}${delimiter}${process.env.PATH}`,
}

/** `packages` has the CommonJS text of made-up packages. They lie a folder up, since node_modules is a link. */
export function project(files = {}, { linked = true, name = 'project-', packages = undefined } = {}) {
  const dir = fs.mkdtempSync(join(packages ? fs.mkdtempSync(join(home, 'above-')) : home, name))
  const path = (file) => join(dir, file)
  if (linked) fs.symlinkSync(MODULES, path('node_modules'), 'junction')

  function write(contents) {
    for (const [file, content] of Object.entries(contents)) {
      fs.mkdirSync(dirname(path(file)), { recursive: true })
      fs.writeFileSync(
        path(file),
        typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content),
      )
    }
  }

  function start(command, env = {}) {
    const child = spawn(command, { cwd: dir, shell: true, detached: true, env: { ...ENV, ...env } })
    let raw = ''
    let seen = 0
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (raw += chunk))
    const output = () => stripVTControlCharacters(raw)
    const done = once(child, 'close').then(([status]) => ({ status, output: output(), raw }))
    return {
      done,
      /** Waits for text that came after the last match, and returns all up to and including it. */
      next: (pattern) =>
        vi.waitFor(
          () => {
            const fresh = output().slice(seen)
            const match = pattern.exec(fresh)
            if (!match) throw new Error(`No ${pattern} in:\n${fresh}`)
            seen += match.index + match[0].length
            return fresh
          },
          { timeout: 90_000, interval: 50 },
        ),
      stop() {
        if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGKILL')
        return done
      },
    }
  }

  for (const [id, text] of Object.entries(packages ?? {}))
    write({ [`../node_modules/${id}/package.json`]: { name: id }, [`../node_modules/${id}/index.js`]: text })
  write({ 'package.json': { type: 'module' }, ...files })
  return {
    dir,
    path,
    write,
    start,
    read: (file) => fs.readFileSync(path(file), 'utf8'),
    remove: (...names) => names.forEach((file) => fs.rmSync(path(file), { recursive: true, force: true })),
    run: (command, env = {}) => start(command, env).done,
    /** Runs a command that must succeed, and returns its output. */
    async ok(command, env = {}) {
      const { status, output } = await start(command, env).done
      if (status !== 0) throw new Error(`\`${command}\` exited with ${status}:\n${output}`)
      return output
    },
  }
}

/** Every file under a directory, by relative path. */
export function readTree(directory) {
  const names = fs
    .readdirSync(directory, { recursive: true })
    .filter((name) => fs.statSync(join(directory, name)).isFile())
  return Object.fromEntries(names.sort().map((name) => [name, fs.readFileSync(join(directory, name), 'utf8')]))
}

export function tsconfig(compilerOptions = {}, include = ['src']) {
  const base = {
    target: 'es2022',
    module: 'esnext',
    moduleResolution: 'bundler',
    types: ['node'],
    strict: true,
    skipLibCheck: true,
  }
  return { compilerOptions: { ...base, rootDir: '.', outDir: 'out', ...compilerOptions }, include }
}
