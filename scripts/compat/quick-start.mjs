// The README's quick start, as it is written.
import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { cpSync, existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { projectAt, root, tarball } from '../compat-project.mjs'
import { readBlocks, section } from '../markdown.mjs'

/** A repository of the files as they are now, committed or not. */
function gitUrl() {
  const repository = projectAt('repository')
  const { stdout } = spawnSync('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: root,
    encoding: 'utf8',
  })
  // Git still lists a file whose deletion is not staged.
  const files = stdout.split('\0').filter((file) => file && existsSync(join(root, file)))
  for (const file of files) cpSync(join(root, file), join(repository.cwd, file))
  repository.run(
    'git init -q && git add -A && git -c user.name=test -c user.email=test@example.invalid commit -qm snapshot',
  )
  return `git+${pathToFileURL(repository.cwd)}`
}

function quickStart(name, source) {
  const app = projectAt(name)
  for (const { file, text, commands } of readBlocks(
    section(readFileSync(join(root, 'README.md'), 'utf8'), '## Quick start'),
  )) {
    if (file) app.write({ [file]: text })
    for (const command of commands) {
      app.run(
        command.replace(/\/path\/to\/\S+/, source),
        command.includes('vitest run') ? { prints: /Tests +2 passed/ } : {},
      )
    }
  }
  assert.match(app.read('dist/signup.js'), /send\(email, "Welcome"\)/)
  app.write({ 'test/mocks/mailer.ts': app.read('test/mocks/mailer.ts').replace('send', 'sned') })
  for (const command of ['npx vitest run', 'npx vite build --ssr src/signup.ts'])
    app.run(command, { fails: true, prints: /signup\.ts:\d+.*"sned"/ })
}

export default {
  'quick start, from a tarball': () => quickStart('tarball', tarball),
  'quick start, from a git URL': () => quickStart('git', gitUrl()),
}
