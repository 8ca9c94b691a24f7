// What is said to a test that passed, and what only to one that failed, under each runner.
import { describe, expect, test } from 'vitest'
import { project } from '../support/project.ts'
import { RUNNERS } from '../support/runners.ts'

const exporting = (names) => names.map((name) => `export const ${name} = (): string => 'real'\n`).join('')

function setUp(runner, names, tests, extra = {}) {
  const { command, ...files } = runner.text({ auto: ['src/**'] })
  const app = project({
    ...files,
    ...extra,
    'src/dep.ts': exporting(names),
    'a.test.ts': `${runner.api}
      import assert from 'node:assert'
      import { clock, expectCall, isolated, mock, restore } from 'ts-mockable/test'
      import * as Dep from './src/dep.js'
      ${tests}`,
  })
  return [app, command]
}

describe.each(RUNNERS)('under $name', (runner) => {
  test('a suspicion is in the message of each kind of failure, and of nothing else', async () => {
    const failing = ['asserted', 'thrown', 'text', 'late', 'unmet', 'inherited', 'block']
    const names = [...failing, 'passed']
    const timeout = runner.name === 'node:test' ? `{ timeout: 50 }, waits` : `waits, 50`
    const [app, command] = setUp(
      runner,
      names,
      `import './src/use.js'
      const shared = Object.freeze(new RangeError('shared by two'))
      const waits = () => (mock(Dep, 'late'), new Promise((resolve) => setTimeout(resolve, 500)))
      api.test('asserted', () => { mock(Dep, 'asserted'); assert.strictEqual(1, 2) })
      api.test('thrown', () => { mock(Dep, 'thrown'); throw shared })
      api.test('text', () => { mock(Dep, 'text'); throw 'mere text' })
      api.test('late', ${timeout})
      api.test('unmet', () => void expectCall(Dep, 'unmet'))
      api.describe('suite', () => {
        api.beforeAll(() => void mock(Dep, 'inherited'))
        api.test('inherited', () => assert.fail('inherits'))
      })
      api.test('block', () => { isolated(() => void mock(Dep, 'block')); assert.fail('after a block') })
      api.test('passed', () => { mock(Dep, 'passed'); assert.equal(shared.message, 'shared by two') })`,
      {
        'src/use.ts': `import * as Dep from './dep.js'\nexport const kept = [${names.map((name) => `Dep.${name}()`)}]`,
      },
    )
    const { output } = await app.run(command)
    const noted = output.matchAll(/a possible cause: .*? mocked (\w+), .*?was called at src\/use.ts:2/g)
    expect(new Set([...noted].map(([, name]) => name))).toEqual(new Set(failing))
    expect(output).toMatch(/shared by two\s+ts-mockable: a possible cause: test "thrown"/)
    expect(output).toMatch(/1 passed|# pass 1/)
  })

  test('a test that calls what it mocked is told, and one that means the real function is not', async () => {
    const told = ['direct', 'renamed', 'hooked', 'suited', 'looped']
    const [app, command] = setUp(
      runner,
      [...told, 'before', 'through', 'same', 'restored', 'ended', 'other', 'twin'],
      `import { renamed as again } from './src/dep.js'
      api.test('direct', () => { mock(Dep, 'direct'); Dep.direct() })
      api.test('renamed', () => isolated(() => { mock(Dep, 'renamed'); again() }))
      for (const n of [1]) api.test(\`looped (\${n})\`, () => { mock(Dep, 'looped'); Dep.looped() })
      api.describe('hooks', () => {
        api.beforeAll(() => void mock(Dep, 'suited'))
        api.beforeEach(() => void mock(Dep, 'hooked'))
        api.test('hooked', () => void [Dep.hooked(), Dep.suited()])
        api.test('same title', () => void mock(Dep, 'twin'))
      })
      api.describe('apart', () => void api.test('same title', () => void Dep.twin()))
      api.test('before', () => { const real = Dep.before(); mock(Dep, 'before', real) })
      api.test('through', () => void mock(Dep, 'through', () => Dep.through()))
      api.test('same', () => { mock(Dep, 'same', Dep.same); Dep.same() })
      api.test('restored', () => { mock(Dep, 'restored'); restore(); Dep.restored() })
      api.test('ended', () => { isolated(() => void mock(Dep, 'ended')); Dep.ended() })
      api.test('mocks it', () => void mock(Dep, 'other'))
      api.test('calls it', () => void Dep.other())
      api.test('real time', () => { clock(); Date.now() })`,
    )
    const warnings = (await app.ok(command)).match(/ts-mockable: .*/g) ?? []
    const named = warnings.map((line) => /mocked (\w+), .* the test itself calls \S+ at a.test.ts:\d+/.exec(line)?.[1])
    expect(named.sort()).toEqual(told.sort())
  })
})

test('the source reader is loaded only for a mock that went unused, and the compiler only once', async () => {
  const [app, command] = setUp(
    RUNNERS[0],
    ['used', 'spare', 'direct'],
    `import { createRequire } from 'node:module'
    import { run } from './src/use.js'
    const report = (when) => console.log(when, ['source-reader.js', 'lib/typescript.js'].map((name) =>
      Object.keys(createRequire(import.meta.url).cache).some((file) => file.endsWith(name))).join())
    api.test('used', () => { mock(Dep, 'used'); mock(Dep, 'spare'); run(); Dep.used() })
    api.test('direct', () => { report('before'); mock(Dep, 'direct'); Dep.direct() })
    api.test('last', () => report('after'))`,
    { 'src/use.ts': `import { spare, used } from './dep.js'\nexport const run = () => used() || spare()` },
  )
  expect(await app.ok(command)).toMatch(/before false,false[^]*after true,true/)
  expect(await app.ok(command)).toMatch(/after true,false/)
})

test('an unowned call counts only against the mocks that were set at the time', async () => {
  const [app, command] = setUp(
    RUNNERS[0],
    ['f'],
    `import { run } from './src/use.js'
    const jobs = []; setInterval(() => jobs.shift()?.(), 1).unref()
    const unowned = () => new Promise((done) => jobs.push(() => done(run())))
    api.test.concurrent('earlier', async () => { await unowned(); mock(Dep, 'f') })
    api.describe('b', () => api.test.concurrent('later', async () => { mock(Dep, 'f').restore(); await unowned() }))
    api.describe('c', () => api.test.concurrent('between', async () => { const f = mock(Dep, 'f'); await unowned(); f.restore(); await unowned() }))`,
    { 'src/use.ts': `import { f } from './dep.js'\nexport const run = () => f()` },
  )
  const { output } = await app.run(command)
  expect(output).toMatch(/"between" mocked f, but the real one ran at src\/use.ts:2[^]*1 failed \| 2 passed/)
})

test('Jest: a generator that is a hook or a test runs in its scope at each step', async () => {
  const [app, command] = setUp(
    RUNNERS[1],
    ['f', 'g'],
    `import { run } from './src/use.js'
    api.beforeAll(function* () { yield Promise.resolve(); mock(Dep, 'f', 'suite') })
    api.test('t', function* () {
      try { yield Promise.reject(new Error()) } catch { mock(Dep, 'g', 'test') }
      assert.equal(run(), 'suite test')
    })`,
    { 'src/use.ts': `import { f, g } from './dep.js'\nexport const run = () => f() + ' ' + g()` },
  )
  expect(await app.ok(command)).toMatch(/1 passed, 1 total/)
})
