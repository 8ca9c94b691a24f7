// The tools that libraries and actions are bundled with. These are the last versions of tsup and tsdown for Node 20.
import assert from 'node:assert/strict'
import {
  assertErases,
  assertGuardCatches,
  assertRefusesWrongMock,
  follow,
  installed,
  MAILER_APP,
  tsconfig,
} from '../compat-routes.mjs'

let shared
function project(tool) {
  const files = { ...MAILER_APP, 'tsconfig.json': tsconfig({ types: [] }) }
  const app = (shared ??= installed('libraries', 'tsup@8 tsdown@0.21 @vercel/ncc@0.45 typescript@6', files))
  app.run('rm -rf dist build')
  return { app, build: follow(app, 'libraries.md', `## ${tool}`) }
}

async function checkPlugin(tool, esm) {
  const { app, build } = project(tool)
  await assertErases(app, build, `node dist/${esm}`)
  assert.equal(app.run('node dist/main.cjs'), 'real ada\n')
  assertRefusesWrongMock(app, build)
  const config = `${tool}.config.mjs`
  app.write({ [config]: app.read(config).replace('[mockable()]', '[]') })
  assertGuardCatches(app, build)
}

export default {
  tsup: () => checkPlugin('tsup', 'main.js'),
  tsdown: () => checkPlugin('tsdown', 'main.mjs'),
  async ncc() {
    const { app, build } = project('ncc')
    await assertErases(app, build, 'node dist/index.js')
    assertRefusesWrongMock(app, build)
    assertGuardCatches(app, build.replace('ts-mockable erase build && ', ''))
  },
}
