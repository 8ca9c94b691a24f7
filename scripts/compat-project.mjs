// What the checks in compat/ share: the packed package, and fresh projects outside the checkout to install it in.
import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const root = fileURLToPath(new URL('..', import.meta.url))

// COMPAT_KEEP names a folder in which the projects stay, to look into a failure.
const home = mkdtempSync(join(process.env.COMPAT_KEEP ?? tmpdir(), 'ts-mockable-compat-'))
if (!process.env.COMPAT_KEEP) process.on('exit', () => rmSync(home, { recursive: true, force: true }))

// Under `npm run`, the path and the environment would lend every project this checkout's tools.
const outerPath = process.env.PATH.split(delimiter).filter((entry) => !entry.includes('node_modules'))
const outerEnv = Object.entries(process.env).filter(
  ([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)/.test(name),
)

/** An empty project. `run` asserts how a shell command ends and what it prints, and returns the output. */
export function projectAt(name) {
  const cwd = join(home, name)
  mkdirSync(cwd)
  const PATH = [join(cwd, 'node_modules/.bin'), ...outerPath].join(delimiter)
  const env = {
    ...Object.fromEntries(outerEnv),
    PATH,
    NO_COLOR: '1',
    npm_config_audit: 'false',
    npm_config_fund: 'false',
  }
  return {
    cwd,
    env,
    read: (file) => readFileSync(join(cwd, file), 'utf8'),
    write(files) {
      for (const [file, content] of Object.entries(files)) {
        mkdirSync(dirname(join(cwd, file)), { recursive: true })
        writeFileSync(join(cwd, file), typeof content === 'string' ? content : JSON.stringify(content))
      }
    },
    run(command, { prints = /(?:)/, fails = false } = {}) {
      const { status, stdout, stderr } = spawnSync(command, { cwd, env, shell: true, encoding: 'utf8' })
      assert.equal(status !== 0, fails, `\`${command}\` exited with ${status}:\n${stdout}${stderr}`)
      assert.match(stdout + stderr, prints, `\`${command}\` did not print ${prints}:\n${stdout}${stderr}`)
      return stdout + stderr
    },
  }
}

export const tarball = join(
  root,
  'node_modules/ts-mockable',
  readdirSync(join(root, 'node_modules/ts-mockable')).find((name) => name.endsWith('.tgz')),
)

/** Makes the project's `node` package, of this major version, the one that its commands run on. */
export function useNode(app, major) {
  // Where npm may not run the install script of the `node` package, this does what it would have done.
  app.run(
    'test -x node_modules/.bin/node || (cd node_modules/node && node installArchSpecificPackage.js && ln -sf ../node/bin/node ../.bin/node)',
  )
  app.run('node --version', { prints: new RegExp(`^v${major}\\.`) })
}

/** `titles` has, by test file, a pattern for each group of tests to run. Each must match some test. */
export function runOwnTests(app, titles) {
  const files = Object.keys(titles).map((file) => `test/${file}.test.ts`)
  app.write({ 'pattern.txt': Object.values(titles).flat().join('|') })
  app.run(
    `cd "${root}" && TOOLS_FROM="${app.cwd}" node_modules/.bin/vitest run --project tools ${files.join(' ')} ` +
      `-t "$(cat "${app.cwd}/pattern.txt")" --reporter default --reporter json --outputFile "${app.cwd}/report.json"`,
  )
  const passed = JSON.parse(app.read('report.json'))
    .testResults.flatMap(({ assertionResults }) => assertionResults)
    .filter(({ status }) => status === 'passed')
  for (const title of Object.values(titles).flat())
    assert.ok(
      passed.some(({ fullName }) => new RegExp(title).test(fullName)),
      `No test matches ${title}`,
    )
}

/** What the code in test/packages imports. */
export const USED_PACKAGES =
  '@aws-sdk/client-s3@3 commander@14 dayjs@1 dotenv@18 fast-glob@3 fs-extra@11 jsonwebtoken@9 lodash@4 memfs@4 rxjs@7'
