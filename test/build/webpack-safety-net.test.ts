import { describe, expect, test } from 'vitest'
import { hostsNamed, projectFor } from '../support/hosts.ts'

const MARKED = `import { mockable } from 'ts-mockable'\nconsole.log(mockable(Math).abs(-1))\n`
const importing = (...specifiers) => ({ 'src/main.ts': specifiers.map((path) => `import '${path}'\n`).join('') })

describe.each(hostsNamed('webpack', 'the loader'))('a production build under $name', (host) => {
  test('fails for each own file that was not erased, once, with its cause', async () => {
    const files = {
      ...importing('../lib/missed.js', './stale.js', './misused.js', '../lib/types.js'),
      'lib/missed.ts': MARKED,
      'lib/types.ts': `import { GlobalMock } from 'ts-mockable'\nexport type Fake = GlobalMock<Math>\n`,
      'src/stale.js': `// From a test build.\nimport * as runtime from 'ts-mockable/runtime'\nconsole.log(runtime)\n`,
      'src/misused.ts': `import { mockable } from 'ts-mockable'\nconsole.log(mockable)\n`,
    }
    const { status, output } = await projectFor(host, files, { include: ['src'] }).run(host.command)
    expect(status).not.toBe(0)
    expect(output).toMatch(/lib\/missed\.ts:1:26 - error TSM\d+: .*No pattern in `include` matches it/)
    expect(output).toMatch(/src\/stale\.js:2:26 - error TSM\d+: .*Only a test build writes that import/)
    expect(output).toMatch(/src\/misused\.ts:2:13 - error TSM1001/)
    expect(output.match(/error TSM/g)).toHaveLength(3)
  })

  test('warns of a package and of an excluded file', async () => {
    const files = {
      ...importing('./legacy.js', 'marked'),
      'src/legacy.ts': MARKED,
      'src/node_modules/marked/index.js': MARKED,
    }
    const output = await projectFor(host, files, { exclude: ['src/legacy.ts'] }).ok(host.command)
    expect(output).toMatch(/ts-mockable: src\/legacy\.ts still imports "ts-mockable".*left out by `exclude`/)
    expect(output).toMatch(/ts-mockable: src\/node_modules\/marked\/index\.js still imports .*It is in a package/)
  })
})

test('the plugin also finds a file that skips the loader, one of another kind, and a lazy import', async () => {
  const [host] = hostsNamed('webpack')
  const { status, output } = await projectFor(host, {
    ...importing('!!./skipped.js', './widget.custom'),
    'src/skipped.js': MARKED,
    'src/widget.custom': `import('ts-mockable').then(console.log)`,
  }).run(host.command)
  expect(status).not.toBe(0)
  expect(output).toMatch(/src\/skipped\.js:1:26 - error TSM\d+: .*got past the ts-mockable loader/)
  expect(output).toMatch(/src\/widget\.custom:1:8 - error TSM\d+: .*does not transform \.custom files/)
})
