import { beforeAll, describe, expect, test } from 'vitest'
import { BUILD_HOSTS, ERASE_HOSTS, projectFor } from '../support/hosts.ts'
import { readTree } from '../support/project.ts'
import { expected, FAKE, formFiles } from './forms.ts'

const MAIN = 'void runAll().then((results) => console.log(JSON.stringify(results)))'

describe.each([...BUILD_HOSTS, ...ERASE_HOSTS])('a production build under $name', (host) => {
  let marked
  let plain

  beforeAll(async () => {
    marked = projectFor(host, formFiles('marked', host, MAIN, `${FAKE}throw new Error('The global mock was loaded.')`))
    plain = projectFor(host, formFiles('plain', host, MAIN))
    await Promise.all([marked.ok(host.command), plain.ok(host.command)])
    marked.remove('node_modules', 'mocks', 'out/mocks')
  })

  // A text edit of compiled CommonJS leaves the compiler's own numbering and helpers as they were.
  test.skipIf(host.keepsHelpers)('is byte-identical to one written without markers', () => {
    expect(readTree(marked.path('out'))).toEqual(readTree(plain.path('out')))
  })

  test('runs with the package and the global mock deleted', async () => {
    expect(JSON.parse(await marked.ok(`node ${host.main}`))).toEqual(expected('real'))
  })
})
