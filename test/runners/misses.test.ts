// Each miss is told, with its line and a fix; and that fix, applied as the message words it, mends the case.
import { describe, expect, test } from 'vitest'
import { VITEST } from '../build/mailer.ts'
import { project } from '../support/project.ts'
import { RUNNERS } from '../support/runners.ts'

const MARKER = `import { mockable } from 'ts-mockable'; `
const DEP = `export const f = () => 'real'`

/**
 * «a|b» is `a` in the faulty case and `b` once it is mended. `use` is auto-marked unless it has a marker; `lib` never is.
 * `fails`: the test must fail, and not merely warn. `suspected`: it is told only if it fails anyway.
 */
const CASES = {
  handed: {
    told: 'mocked f, but the mock was never used: the real f was handed to unmarked code at auto/handed.ts:2, which calls it unseen. Write mockable(f) at auto/handed.ts:2.',
    auto: `«|${MARKER}»import { f } from '../handed/dep.js'; import { router } from '../handed/lib.js'
      export const run = router(«f|mockable(f)»)`,
    lib: `export const router = (handler) => () => handler()`,
    test: `test('t', () => { mock(Dep, 'f', 'mocked'); expect(Use.run()).toBe(«'real'|'mocked'») })`,
  },
  refuted: {
    fails: true,
    told: 'refuteCalled(): no such call of f was seen, but that proves nothing: the real Dep.f was handed to unmarked code at auto/refuted.ts:2, which calls it unseen. Write mockable(Dep).f at',
    auto: `«|${MARKER}»import * as Dep from '../refuted/dep.js'; import { router } from '../refuted/lib.js'
      export const run = router({ handler: «Dep|mockable(Dep)».f })`,
    lib: `export const router = ({ handler }) => () => handler()`,
    test: `test('t', () => { «Use.run()|Use.run»; refuteCalled(Dep, 'f') })`,
  },
  contents: {
    told: 'the real f was handed to unmarked code at auto/contents.ts:3',
    auto: `«|${MARKER}»import { f } from '../contents/dep.js'; import { call } from '../contents/lib.js'
      const handlers = { f«|: mockable(f)» }
      export const run = () => call(handlers)`,
    lib: `export const call = (handlers) => handlers.f()`,
    test: `test('t', () => { mock(Dep, 'f', 'mocked'); expect(Use.run()).toBe(«'real'|'mocked'») })`,
  },
  called: {
    suspected: true,
    told: 'the real one was called at auto/called.ts:2 before the test began, as its module loaded. If the test depends on that result, move the call into a function',
    auto: `import { f } from '../called/dep.js'
      const result = «f()|() => f()»; export const run = () => result«|()»`,
    test: `test('t', () => { fake(Dep, { f: () => 'mocked' }); expect(Use.run()).toBe(«'real'|'mocked'») })`,
  },
  read: {
    suspected: true,
    told: 'the real one was read at auto/read.ts:2 before the test began, as its module loaded. If the test depends on that value, read it where it is used',
    dep: `export const settings = { port: 80 }`,
    auto: `import { settings } from '../read/dep.js'
      «const { port } = settings; |»export const run = () => «port|settings.port»`,
    test: `test('t', () => { mock(Dep.settings, 'port', 1); expect(Use.run()).toBe(«80|1») })`,
  },
  clock: {
    told: 'the code uses Date.now at clock/use.ts:2, where it has no marker. Write mockable(Date).now at clock/use.ts:2.',
    use: `${MARKER}export const other = () => mockable(Math).abs(1)
      export const run = () => «Date|mockable(Date)».now()`,
    test: `test('t', () => { clock({ now: 0 }); expect(Use.run() === 0).toBe(«false|true») })`,
  },
  itself: {
    told: 'the test itself calls Dep.f at itself/a.test.ts:6, and so runs the real one. Call the code that uses it, or write mockable(Dep).f at',
    use: `${MARKER}export const other = () => mockable(Math).abs(1)`,
    test: `${MARKER}Use.other(); test('t', () => { mock(Dep, 'f', 'mocked'); expect(«Dep|mockable(Dep)».f()).toBe(«'real'|'mocked'») })`,
  },
  variable: {
    told: 'the code uses process.env.SHOP_TIER at variable/use.ts:2, where it has no marker. Write mockable(process.env).SHOP_TIER at',
    use: `${MARKER}export const other = () => mockable(Math).abs(1)
      export const run = () => «process.env|mockable(process.env)».SHOP_TIER?.trim()`,
    test: `test('t', () => { mock(process.env, 'SHOP_TIER', 'gold'); expect(Use.run()).toBe(«undefined|'gold'») })`,
  },
  environment: {
    suspected: true,
    told: 'the real one was read at auto/environment.ts:1 before the test began',
    auto: `«const app = { env: process.env }; |»export const run = () => «app|process».env.SHOP_TIER`,
    test: `test('t', () => { mock(process.env, 'SHOP_TIER', 'gold'); expect(Use.run()).toBe(«undefined|'gold'») })`,
  },
  swallowed: {
    told: 'a strict fake refused a call of f at auto/swallowed.ts:2 in test "t", and the error was caught. Add it to the fake',
    auto: `import { f } from '../swallowed/dep.js'
      export function run() { try { return f() } catch (error) { return error.message.length > 0 } }`,
    test: `test('t', () => { fake(Dep, {«| f: () => true »}, { strict: true }); expect(Use.run()).toBe(true) })`,
  },
  queue: {
    fails: true,
    told: 'test "t" mocked Dep.f, but the real one ran at queue/use.ts:2, in work that test "starts the queue" started: a queue, a scheduler or a server, perhaps. If that was this test\'s doing, it must own the call. Call share() at the start of this test, or wrap the job or callback in bind().',
    use: `${MARKER}import * as Dep from './dep.js'
      export const run = () => mockable(Dep).f()`,
    lib: `const jobs = []; let worker
      export const queued = (job) => new Promise((done) => { jobs.push(() => done(job())); worker ??= setInterval(() => jobs.shift()?.(), 1).unref() })`,
    test: `import { queued } from './lib.js'
      test('starts the queue', () => queued(() => 0))
      test('t', async () => { «|share(); »mock(Dep, 'f', 'mocked'); expect(await queued(Use.run)).toBe(«'real'|'mocked'») })`,
  },
  unowned: {
    fails: true,
    told: 'test "t" found no calls of f, but the real one ran at auto/unowned.ts:2, in work that no test started',
    auto: `import { f } from '../unowned/dep.js'; const deps = { f }
      export const run = () => (0, deps.f)()`,
    lib: `const jobs = []; setInterval(() => jobs.shift()?.(), 1).unref()
      export const queued = (job) => new Promise((done) => jobs.push(() => done(job())))`,
    test: `import { queued } from './lib.js'
      test.concurrent('t', async () => { spy(Dep, 'f'); await queued(«Use.run|bind(Use.run)»); «refuteCalled|assertCalled»(Dep, 'f') })`,
  },
  reset: {
    fails: true,
    told: 'mocked f, but reset/use.ts:2 called the real f of a second copy of its module, as is loaded after resetModules() or isolateModules(). Import the module again after the reset',
    use: `${MARKER}import { f } from './dep.js'
      export const run = () => mockable(f)()`,
    test: `test('t', async () => {
      vi.resetModules()
      mock(«Dep|await import('./dep.js')», 'f', 'mocked')
      expect((await import('./use.js')).run()).toBe(«'real'|'mocked'»)
    })`,
  },
  copies: {
    told: 'copies/use.ts:3 called the real client.get, on a client that has its own copy of each method. Export that client, and mock it: mock(client, "get", …).',
    dep: `export class Http { get() { return 'real' } post() {} }
      export const create = (inner = new Http()) => ({ get: () => inner.get(), post: () => inner.post() })`,
    use: `${MARKER}import { create } from './dep.js'
      «|export »const client = create()
      export const run = () => mockable(client).get()`,
    test: `test('t', () => { mock(«Dep.Http.prototype|Use.client», 'get', 'mocked'); expect(Use.run()).toBe(«'real'|'mocked'») })`,
  },
  proxy: {
    told: 'auto/proxy.ts:2 called the real db.users.all on another object like it, as a client gives that makes one at each read. Mock the member that is read: mock(db, "users", { all: … }).',
    dep: `export const db = new Proxy({}, { get: () => ({ all: () => 'real' }) })`,
    auto: `import { db } from '../proxy/dep.js'
      export const run = () => db.users.all()`,
    test: `test('t', () => { mock(«Dep.db.users, 'all', 'mocked'|Dep.db, 'users', { all: () => 'mocked' }»); expect(Use.run()).toBe(«'real'|'mocked'») })`,
  },
  spread: {
    told: 'auto/spread.ts:2 called the real copy.f on a copy of that object. Mock it on the copy',
    dep: `export const api = { f: () => 'real' }`,
    auto: `import { api } from '../spread/dep.js'; export const copy = { ...api }
      export const run = () => copy.f()`,
    test: `test('t', () => { mock(«Dep.api|Use.copy», 'f', 'mocked'); expect(Use.run()).toBe(«'real'|'mocked'») })`,
  },
  instance: {
    told: 'auto/instance.ts:2 called the real git.fetch on another instance, which a module keeps at its top level. Mock it on that instance, or on Object.getPrototypeOf(instance).',
    dep: `class Git { fetch() { return 'real' } }\nexport const open = () => new Git()`,
    auto: `import { open } from '../instance/dep.js'; const git = open()
      export const run = () => git.fetch()`,
    test: `test('t', () => { mock(«Dep.open()|Object.getPrototypeOf(Dep.open())», 'fetch', 'mocked'); expect(Use.run()).toBe(«'real'|'mocked'») })`,
  },
  barrel: {
    told: 'barrel/use.ts:2 read the same size from another module. If that is a barrel, mock it on the module that this line imports.',
    dep: `export const size = 1`,
    lib: `export * from './dep.js'`,
    use: `${MARKER}import { size } from './lib.js'
      export const run = () => mockable(size)`,
    test: `test('t', async () => { mock(«Dep|await import('./lib.js')», 'size', 2); expect(Use.run()).toBe(«1|2») })`,
  },
  subclass: {
    told: 'mocked Base, but its real constructor ran for a subclass at auto/subclass.ts:3. Write `extends mockable(Base)` in the subclass',
    dep: `export class Base { name() { return 'real' } }`,
    auto: `«|${MARKER}»import { Base } from '../subclass/dep.js'
      class Child extends «Base|mockable(Base)» {}
      export const run = () => new Child().name()`,
    test: `test('t', () => { mock(Dep, 'Base', class { name() { return 'mocked' } }); expect(Use.run()).toBe(«'real'|'mocked'») })`,
  },
  inherited: {
    suspected: true,
    told: 'the mock was never used: a class extends the real Base at auto/inherited.ts:2. Write `extends mockable(Base)` there',
    dep: `export class Base { name() { return 'real' } }`,
    auto: `«|${MARKER}»import { Base } from '../inherited/dep.js'
      export class Child extends «Base|mockable(Base)» {}`,
    test: `test('t', () => { mock(Dep, 'Base', class { name() { return 'mocked' } }); expect(new Use.Child().name()).toBe(«'real'|'mocked'») })`,
  },
  super: {
    told: 'the subclass at auto/super.ts:2 calls super.name(), which runs the real one. Add that file to `auto`, and mock the method on Base.prototype',
    dep: `export class Base { name() { return 'real' } }`,
    auto: `${MARKER}import { Base } from '../super/dep.js'
      export class Child extends mockable(Base) { name() { return super.name() } }`,
    test: `test('t', () => { mock(«Dep, 'Base', class { name() {} }|Dep.Base.prototype, 'name', 'mocked'»); expect(new Use.Child().name()).toBe(«'real'|'mocked'») })`,
  },
  static: {
    told: 'the real Base.make ran at static/use.ts:2, since the double lacks it. Add that static to the double.',
    dep: `export class Base { static make() { return 'real' } }`,
    use: `${MARKER}import { Base } from './dep.js'
      export const run = () => mockable(Base).make()`,
    test: `test('t', () => { mock(Dep, 'Base', class {«| static make = () => 'mocked' »}); expect(Use.run()).toBe(«'real'|'mocked'») })`,
  },
}

const HEAD = `import { assertCalled, bind, clock, configure, fake, mock, refuteCalled, share, spy } from 'ts-mockable/test'
  import { expect, test, vi } from 'vitest'`

async function run(isMended, settings = '') {
  const files = Object.entries(CASES).flatMap(([name, { dep = DEP, lib = '', use = '', auto, test }]) => [
    [`${name}/dep.ts`, dep],
    [`${name}/lib.ts`, lib],
    [auto ? `auto/${name}.ts` : `${name}/use.ts`, auto ?? use],
    [
      `${name}/a.test.ts`,
      `${HEAD}\nimport * as Dep from './dep.js'\nimport * as Use from '${auto ? `../auto/${name}` : './use'}.js'\n${settings}\n${test}`,
    ],
  ])
  const side = (text) => text.replace(/«([^|]*)\|([^»]*)»/g, (_, faulty, mended) => (isMended ? mended : faulty))
  const app = project({
    ...VITEST(`{ auto: ['auto/**'] }`),
    ...Object.fromEntries(files.map(([name, text]) => [name, side(text)])),
  })
  const { output } = await app.run('vitest run --no-isolate --maxWorkers 1 --reporter json --outputFile report.json')
  const failures = JSON.parse(app.read('report.json')).testResults.flatMap(
    ({ name, status, message, assertionResults }) =>
      status === 'failed'
        ? [
            [
              name.split('/').at(-2),
              message + assertionResults.flatMap(({ failureMessages }) => failureMessages).join(),
            ],
          ]
        : [],
  )
  return {
    warnings: output.split('\n').filter((line) => line.startsWith('ts-mockable:')),
    failures: Object.fromEntries(failures),
  }
}

const containing = (entries) => entries.map(([name, { told }]) => [name, expect.stringContaining(told)])
const FAILING = Object.entries(CASES).filter(([, { fails }]) => fails)
const WARNED = Object.entries(CASES).filter(([, { fails, suspected }]) => !fails && !suspected)
const SUSPECTED = Object.entries(CASES).filter(([, { suspected }]) => suspected)

test('a wrong result fails its test, and evidence prints one warning', async () => {
  const { warnings, failures } = await run(false)
  expect(failures).toEqual(Object.fromEntries(containing(FAILING)))
  expect(warnings).toEqual(expect.arrayContaining(containing(WARNED).map(([, told]) => told)))
  expect(warnings).toHaveLength(WARNED.length)
})

test("with warnings: 'fail' each of them fails, and with 'ignore' only a wrong result does", async () => {
  const [strict, lax] = await Promise.all(
    ['fail', 'ignore'].map((mode) => run(false, `configure({ warnings: '${mode}' })`)),
  )
  expect(strict).toEqual({ warnings: [], failures: Object.fromEntries(containing([...FAILING, ...WARNED])) })
  expect(lax).toEqual({ warnings: [], failures: Object.fromEntries(containing(FAILING)) })
})

test('a suspicion is added to a test that has failed anyway', async () => {
  const { failures } = await run(false, `import { afterEach } from 'vitest'; afterEach(() => expect.fail('anyway'))`)
  expect(failures).toMatchObject(Object.fromEntries(containing(SUSPECTED)))
  expect(Object.keys(failures).filter((name) => failures[name].includes('a possible cause'))).toHaveLength(
    SUSPECTED.length,
  )
})

test("each message's fix mends its case", async () => {
  expect(await run(true)).toEqual({ warnings: [], failures: {} })
})

test('whether a test fails does not depend on the files that shared its worker', async () => {
  const app = project({
    ...VITEST(`{ auto: ['auto/**'] }`),
    'dep.ts': DEP,
    'lib.ts': `export const keep = (handler) => handler`,
    'auto/routes.ts': `import { f } from '../dep.js'; import { keep } from '../lib.js'
      keep(f); f(); export const poll = () => setInterval(() => f(), 1).unref()`,
    // Vitest runs the larger file first.
    'a.test.ts': `${HEAD}\nimport { poll } from './auto/routes.js'\ntest('leaves a timer', () => { globalThis.ran = poll() })\n//${'-'.repeat(999)}`,
    'b.test.ts': `${HEAD}\nimport * as Dep from './dep.js'
      test('t', async () => {
        expect(globalThis.ran).toBeDefined()
        configure({ warnings: 'fail' })
        mock(Dep, 'f', 'mocked')
        await new Promise((resolve) => setTimeout(resolve, 20))
        refuteCalled(Dep, 'f')
      })`,
  })
  expect(await app.ok('vitest run --no-isolate --maxWorkers 1 --no-cache')).toMatch(
    /ts-mockable: .*in work that test "leaves a timer" started/,
  )
})

describe.each(RUNNERS)('under $name', (runner) => {
  test('a mock that was merely not needed says nothing, and a warning is printed once for the file', async () => {
    const { command, ...files } = runner.text({ auto: ['auto/**'] })
    const app = project({
      ...files,
      'dep.ts': ['stored', 'injected', 'registered', 'mapped', 'early', 'idle', 'handed']
        .map((name) => `export const ${name} = () => 'real'`)
        .join('\n'),
      'lib.ts': 'export const keep = (fn) => fn',
      'auto/use.ts': `import * as Dep from '../dep.js'
        import { keep } from '../lib.js'
        keep(Dep.handed)
        class Service { constructor(readonly save: unknown) {} }
        const wrap = (fn) => () => fn()
        export const kept = [{ stored: Dep.stored }, new Service(Dep.injected), wrap(Dep.injected), new Map().set(1, Dep.registered), [1].map(Dep.mapped), Dep.early()]
        export const unused = () => Dep.idle()`,
      'a.test.ts': `${runner.api}
        import { fake, mock, refuteCalled } from 'ts-mockable/test'
        import * as Dep from './dep.js'
        import './auto/use.js'
        for (const title of ['one', 'two']) api.test(title, () => {
          for (const name of ['stored', 'injected', 'registered', 'early', 'idle', 'handed']) mock(Dep, name, '')
          mock(globalThis, 'fetch')
          fake(Dep, {}, { strict: true })
          for (const name of ['stored', 'injected', 'registered', 'mapped', 'early', 'idle']) refuteCalled(Dep, name)
        })`,
    })
    expect((await app.ok(command)).match(/ts-mockable: .*/g)).toEqual([
      expect.stringContaining('mocked handed, but the mock was never used'),
    ])
  })
})

test('Jest: a subject that is loaded again by resetModules or isolateModules fails its test', async () => {
  const { command, ...files } = RUNNERS[1].text({ auto: ['use.ts'] })
  const app = project({
    ...files,
    'dep.ts': `${DEP}\nexport class Store { read() { return 'real' } }`,
    'use.ts': `import { f, Store } from './dep'\nexport const run = () => [f(), new Store().read()]`,
    'a.test.ts': `import { mock } from 'ts-mockable/test'
      import * as Dep from './dep'
      test('isolated', () => { mock(Dep.Store.prototype, 'read', ''); jest.isolateModules(() => void require('./use').run()) })
      test('reset', () => { mock(Dep, 'f', ''); jest.resetModules(); require('./use').run() })
      test('mended', () => { jest.resetModules(); mock(require('./dep'), 'f', 'mocked'); expect(require('./use').run()[0]).toBe('mocked') })`,
  })
  const { output } = await app.run(command)
  expect(output).toMatch(
    /"isolated" mocked read, but use.ts:2 called the real read of a second copy[^]*"reset" mocked f, but/,
  )
  expect(output).toMatch(/Tests: +2 failed, 1 passed/)
})
