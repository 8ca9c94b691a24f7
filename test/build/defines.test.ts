import { expect, test } from 'vitest'
import { hostsNamed, projectFor } from '../support/hosts.ts'

const DEFINE = `{ 'process.env.FLAVOUR': '"defined"' }`
const WITH_DEFINE = {
  'vite build': ['vite.config.mjs', 'plugins: [', `define: ${DEFINE}, plugins: [`],
  esbuild: ['build.mjs', 'plugins: [', `define: ${DEFINE}, plugins: [`],
  webpack: ['webpack.config.cjs', 'plugins: [', `plugins: [new (require('webpack').DefinePlugin)(${DEFINE}), `],
}

test.each(hostsNamed(...Object.keys(WITH_DEFINE)))(
  '$name still replaces a define key in an auto-marked file',
  async (host) => {
    const app = projectFor(
      host,
      { 'src/main.ts': `console.log(process.env.FLAVOUR.toUpperCase())\nexport {}` },
      { enable: true, auto: ['src'] },
    )
    const [file, from, to] = WITH_DEFINE[host.name]
    app.write({ [file]: app.read(file).replace(from, to) })
    await app.ok(host.command)
    expect(await app.ok(`node ${host.main}`)).toBe('DEFINED\n')
  },
)

test('vite build still replaces import.meta.env in an auto-marked file, and drops the dead branch', async () => {
  const [host] = hostsNamed('vite build')
  const main = `const env = import.meta.env
    if (import.meta.env.MODE === 'other') console.log('dead branch')
    console.log(import.meta.env.VITE_PLAN.toUpperCase(), env.VITE_PLAN)`
  const app = projectFor(host, { 'src/main.ts': main, '.env': 'VITE_PLAN=free' }, { enable: true, auto: ['src'] })
  await app.ok(host.command)
  expect(await app.ok(`node ${host.main}`)).toBe('FREE free\n')
  expect(app.read(host.main)).not.toContain('dead branch')
})
