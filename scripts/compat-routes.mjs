// What the checks of a build route share: an app with one global mock, and the two tests that every route must pass.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, readFileSync, renameSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { projectAt, root, tarball } from './compat-project.mjs'
import { filesIn, readBlocks, section } from './markdown.mjs'

export const MOCK = 'test/mocks/mailer.ts'
export const WRONG_MOCK = `export const sned = (to: string) => to\n`
const GOOD_MOCK = `import { prefix } from './prefix.js'\nexport const send = (to: string) => prefix + to + ' MOCK_TEXT'\n`

/** `welcome('ada')` gives "real ada" in production, and "fake ada MOCK_TEXT" in a test build. */
export const MAILER_APP = {
  'src/mailer.ts': `export const send = (to: string) => 'real ' + to\n`,
  'src/welcome.ts': `import { mockable } from 'ts-mockable'
import * as FakeMailer from '../test/mocks/mailer.js'
import * as Mailer from './mailer.js'

export const welcome = (to: string): string => mockable(Mailer, { by: FakeMailer }).send(to)
`,
  'src/main.ts': `import { welcome } from './welcome.js'\nconsole.log(welcome('ada'))\n`,
  'test/mocks/prefix.ts': `export const prefix = 'fake '\n`,
  [MOCK]: GOOD_MOCK,
}

export const tsconfig = (compilerOptions = {}, include = ['src']) => ({
  compilerOptions: { target: 'es2022', module: 'nodenext', strict: true, skipLibCheck: true, ...compilerOptions },
  include,
})

/** A project with these packages and ours. */
export function installed(name, packages, files) {
  const app = projectAt(name)
  app.write({ 'package.json': { private: true, type: 'module' }, ...files })
  app.run(`npm install --save-dev ${packages} ${tarball}`)
  return app
}

/** Writes the files under one heading of a set-up page, and returns its commands as one. */
export function follow(app, page, heading) {
  const text = section(readFileSync(join(root, 'docs/setup', page), 'utf8'), heading)
  app.write(filesIn(text))
  const commands = readBlocks(text).flatMap((block) => block.commands)
  // The project's tools are on the path, and npx is slow to start.
  return commands.map((command) => command.replace(/^npx /, '')).join(' && ')
}

/** Does the work with the package and the mocks out of reach. */
export async function withoutTestCode(app, work) {
  const paths = ['node_modules/ts-mockable', 'test'].map((path) => join(app.cwd, path))
  for (const path of paths) renameSync(path, `${path}.away`)
  try {
    return await work()
  } finally {
    for (const path of paths) renameSync(`${path}.away`, path)
  }
}

/** Source maps and build info are left out: they describe the source, and nothing runs them. */
export function assertNoTrace(app, directory) {
  const files = readdirSync(join(app.cwd, directory), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && !/\.(map|tsbuildinfo)$/.test(entry.name))
    .map((entry) => join(entry.parentPath, entry.name))
  assert.notEqual(files.length, 0, `${directory} is empty`)
  // The project's own path has our name in it.
  const hasTrace = (file) => /MOCK_TEXT|mocks\/|ts-mockable(?!-compat)/.test(file + readFileSync(file, 'utf8'))
  assert.deepEqual(files.filter(hasTrace), [])
}

export async function assertErases(app, build, start = 'node dist/main.js') {
  app.run(build)
  assertNoTrace(app, 'dist')
  await withoutTestCode(app, () => app.run(start, { prints: /^real ada\n$/ }))
}

/** Call it after a good build, so that whatever the host caches is warm. */
export function assertRefusesWrongMock(app, build) {
  const good = app.read(MOCK)
  app.write({ [MOCK]: WRONG_MOCK })
  try {
    app.run(build, { fails: true, prints: /welcome\.ts[^]*TSM2001: The export "sned" of the global mock FakeMailer/ })
  } finally {
    app.write({ [MOCK]: good })
  }
}

/** `build` leaves the marker in, and ends with the guard that the page gives. */
export function assertGuardCatches(app, build) {
  app.run(build, { fails: true, prints: /ts-mockable found test code in \d+ file/ })
}

/** Runs a command that does not end, while `work` waits for its output with `next(pattern)`. */
export async function whileRunning(app, command, work) {
  const child = spawn(command, { cwd: app.cwd, env: app.env, shell: true, detached: true })
  const closed = once(child, 'close')
  let unread = ''
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (unread += chunk))
  async function next(pattern) {
    for (const end = Date.now() + 120_000; !pattern.test(unread); await sleep(100))
      assert.ok(child.exitCode === null && Date.now() < end, `\`${command}\` did not print ${pattern}:\n${unread}`)
    const match = pattern.exec(unread)
    unread = unread.slice(match.index + match[0].length)
    return match
  }
  try {
    await work(next)
  } finally {
    if (child.exitCode === null) process.kill(-child.pid, 'SIGTERM')
    await closed
  }
}
