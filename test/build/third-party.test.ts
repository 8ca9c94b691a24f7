import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { VITEST } from './mailer.ts'
import { project, ROOT } from '../support/project.ts'

const PACKAGES = ['acorn', 'lodash-es', 'marked']

const WORKLOAD = `
  import { createHash } from 'node:crypto'
  import { readFileSync, writeFileSync } from 'node:fs'
  import * as acorn from 'acorn'
  import * as _ from 'lodash-es'
  import * as BaseClone from 'lodash-es/_baseClone.js'
  import { marked } from 'marked'
  import { mockable } from 'ts-mockable'
  import { assertCalled, callCount, expose, refuteCalled } from 'ts-mockable/test'
  import { expect, test } from 'vitest'

  const read = (file) => readFileSync(new URL('./node_modules/' + file, import.meta.url), 'utf8')
  const digest = (value) => createHash('sha256').update(JSON.stringify(value)).digest('hex')

  test('workload', () => {
    const tree = acorn.parse(read('acorn/dist/acorn.mjs'), { ecmaVersion: 'latest', sourceType: 'module' })
    const tokens = [...acorn.tokenizer(read('marked/lib/marked.esm.js'), { ecmaVersion: 'latest', sourceType: 'module' })]
    const words = tokens.map(({ value, start }) => ({ word: String(value), start }))
    const plain = JSON.parse(JSON.stringify(tree))
    const copy = _.cloneDeep(plain)
    const results = {
      tree,
      html: ['acorn/README.md', 'acorn/CHANGELOG.md', 'marked/README.md'].map((file) => marked.parse(read(file))),
      equal: _.isEqual(copy, plain),
      merged: _.merge({}, copy.body[0], copy.body[1]),
      top: _.take(_.orderBy(_.toPairs(_.countBy(words, 'word')), [1, 0], ['desc', 'asc']), 50),
      names: _.uniq(words.map(({ word }) => _.camelCase(word))),
      chained: _.default(words).filter(({ start }) => start % 2).groupBy('word.length').mapValues('length').value(),
      text: _.template('<%- a %>')({ a: '<b>' }),
    }
    writeFileSync('result.json', JSON.stringify(_.mapValues(results, digest)))

    if (!process.env.MARKED) return
    expect(Object.keys(expose(acorn)).length).toBeGreaterThan(30)
    expect(Object.keys(expose({ ...markedModule })).length).toBeGreaterThan(5)
    expect(() => refuteCalled(acorn, 'isIdentifierChar')).toThrow('is recorded only once it is spied on')
    expect(() => callCount(BaseClone, 'default')).toThrow('were not recorded')
    // Millions of inner calls later, there is still room for the test's own.
    mockable(Math).abs(1)
    assertCalled(Math, 'abs', { times: 1 })
  }, 200_000)
  import * as markedModule from 'marked'`

test('acorn, lodash-es and marked, auto-marked whole, give the same results as unmarked, in a small heap', async () => {
  const app = project({ 'app/a.test.ts': WORKLOAD })
  for (const name of PACKAGES)
    cpSync(join(ROOT, 'node_modules', name), app.path(`app/node_modules/${name}`), { recursive: true })
  const run = async (options, env) => {
    app.write(VITEST(JSON.stringify(options), `{ execArgv: ['--max-old-space-size=512'] }`))
    await app.ok('vitest run', env)
    return JSON.parse(app.read('result.json'))
  }
  const unmarked = await run({}, {})
  app.remove('result.json')
  expect(await run({ auto: PACKAGES.map((name) => `app/node_modules/${name}/**`) }, { MARKED: 1 })).toEqual(unmarked)
  expect(Object.keys(unmarked)).toHaveLength(8)
})
