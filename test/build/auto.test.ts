import { describe, expect, test } from 'vitest'
import { BUILD_HOSTS, hostsNamed, projectFor } from '../support/hosts.ts'
import { project, readTree, tsconfig } from '../support/project.ts'
import { MAILER, VITEST, WRONG_MOCK } from './mailer.ts'

const PROGRAM = (topLevelAwait) => ({
  'src/log.ts': `export const lines: unknown[] = []\nexport const log = (...values: unknown[]) => void lines.push(values)`,
  'src/even.ts': `
    import { odd } from './odd.js'
    export function even(n: number): boolean { return n === 0 || odd(n - 1) }
    export function early() { return helper() }
    function helper() { return 'hoisted across a cycle' }`,
  'src/odd.ts': `
    import { even } from './even.js'
    export function odd(n: number): boolean { return n !== 0 && even(n - 1) }`,
  'src/lib.ts': `
    export let live = () => 'first'
    export const swap = () => { live = () => 'second' }
    export const absent: undefined | { run?(): void } = [{}][1]
    export const counter = { n: 0, add() { this.n++; return this } }
    export function self(this: unknown) { return this === undefined }
    export const h = (tag: unknown, _: unknown, ...children: unknown[]) => typeof tag === 'function' ? tag() : [tag, children]
    export const named = (prefix: string) => (method: () => string, _: unknown) => function (this: unknown) { return prefix + method.call(this) }
    export class Base { target: string; constructor() { this.target = new.target.name } greet() { return 'base' } static make() { return new this() } }
    export const enum Level { Low = 1 }
    export const tag = (parts: TemplateStringsArray) => parts
    export default class { kind = 'anonymous' }`,
  'src/view.tsx': `
    /** @jsx h */
    import { h } from './lib.js'
    declare global { namespace JSX { interface IntrinsicElements { p: object } } }
    const text = () => 'text'
    const Title = () => text()
    export const view = () => <p><Title />{text()}</p>`,
  'src/subject.ts': `
    import { log } from './log.js'
    import Anonymous, { absent, Base, counter, Level, live, named, self, swap, tag } from './lib.js'
    import * as Lib from './lib.js'
    import { early, even } from './even.js'
    import { view } from './view.js'
    const atLoad = hoisted()
    function hoisted() { return 'hoisted' }
    function pick(value: string): string
    function pick(value: number): number
    function pick(value: unknown) { return value }
    function* numbers(n: number): Generator<number> { if (n > 0) { yield n; yield* numbers(n - 1) } }
    const depth = (n: number): number => (n ? 1 + depth(n - 1) : 0)
    let later = () => 'before'
    const shadow = (live: () => string, hoisted = () => 'shadowed') => [live(), hoisted()]
    class Child extends Base {
      #own = () => self()
      @named('decorated ') greet() { return super.greet() + this.#own() }
    }
    const loaded = ${topLevelAwait ? 'await Promise.resolve(hoisted())' : 'hoisted()'}
    export { depth as measure }
    export default function () {
      log(atLoad, loaded, even(10), early(), pick('a'), pick(1), [...numbers(3)], depth(5000))
      log(live(), swap(), live(), Lib.live(), later(), (later = () => 'after', later()))
      log(self(), counter.add().add() === counter, Lib.counter.add().n, self.call(1))
      log(absent?.run?.() ?? 'skipped', Lib.absent?.run!(), shadow(() => 'inner'), view())
      log(new Child().greet(), new Child().target, new Lib.Base().target, Child.make() instanceof Child, new Anonymous().kind)
      log(Level.Low.toFixed(1), [1, 2].map(() => tag\`a\`).reduce((a, b) => (a === b ? a : b)).raw, hoisted.name, later.name)
      try { (Lib as any).missing() } catch (error) { log(error instanceof TypeError) }
    }`,
  'src/main.ts': `
    import { isolated, history } from 'ts-mockable/test'
    import * as Subject from './subject.js'
    import * as Log from './log.js'
    const recorded = isolated(() => (Subject['default'](), history(Log).length))
    console.log(JSON.stringify({ lines: Log.lines, exports: Object.keys(Subject).sort(), recorded }))`,
})

describe.each(BUILD_HOSTS)('under $name', (host) => {
  test('with `auto` on and nothing mocked, a program behaves as without it', async () => {
    const run = async (options) => {
      const app = projectFor(host, PROGRAM(!/CommonJS/.test(host.name)), options, { compilerOptions: { jsx: 'react' } })
      // Vite leaves standard decorators to the engine, and Node has none.
      if (host.name === 'vite build')
        app.write({ 'src/subject.ts': app.read('src/subject.ts').replace("@named('decorated ')", '') })
      await app.ok(host.command)
      return JSON.parse(await app.ok(`node ${host.main}`))
    }
    const [plain, auto] = await Promise.all([run({}), run({ enable: true, auto: ['src/**', '!src/main.ts'] })])
    expect(plain.lines).toHaveLength(7)
    expect(auto).toEqual({ ...plain, recorded: 7 })
  })
})

const CONFIGURED = {
  'src/mailer.ts': MAILER,
  'src/clock.ts': `export const now = () => 'real time'`,
  'src/barrel.ts': `export * from './mailer.js'`,
  'mocks/mailer.ts': `import * as Mailer from '../src/mailer.js'\nexport const send = (to: string) => 'fake, not ' + Mailer.send(to)`,
  'mocks/clock.ts': `export const now = () => 'fake time'`,
  'mocks/os.ts': `export const tmpdir = () => 'fake tmp'`,
  'mocks/acorn.ts': `export const getLineInfo = () => ({ line: 7, column: 0 })`,
  'src/subject.ts': `
    import os from 'os'
    import { getLineInfo } from 'acorn'
    import * as Clock from './clock.js'
    import { send, verify } from './barrel.js'
    const secret = () => 'real secret'
    export const run = () => [send('ada'), verify('@'), Clock.now(), os.tmpdir() === 'fake tmp', getLineInfo('', 0).line === 7, secret()]`,
  'src/marked.ts': `
    import { mockable } from 'ts-mockable'
    import * as Mailer from './mailer.js'
    export const marked = (mailer = Mailer) => [mockable(mailer).send('bob'), mockable(Mailer, { by: { send: () => 'by' } }).send('')]`,
  'src/main.ts': `
    import { expose, isolated, mock } from 'ts-mockable/test'
    import * as Clock from './clock.js'
    import { marked } from './marked.js'
    import * as Subject from './subject.js'
    const mocked = () => (mock(Clock, 'now', 'test time'), mock(expose(Subject), 'secret', 'test secret'), Subject.run())
    console.log(JSON.stringify([Subject.run(), marked(), isolated(mocked)]))`,
}

const OPTIONS = {
  auto: ['src/subject.ts', 'mocks/**'],
  globalMocks: {
    './src/mailer.ts': './mocks/mailer.ts',
    '@/clock': './mocks/clock.js',
    'node:os': './mocks/os',
    acorn: 'mocks/acorn.ts',
  },
}
const SETTINGS = { compilerOptions: { paths: { '@/*': ['./src/*'] } }, include: ['src', 'mocks'] }
const RESULT = [
  ['fake, not real ada', true, 'fake time', true, true, 'real secret'],
  ['fake, not real bob', 'by'],
  ['fake, not real ada', true, 'test time', true, true, 'test secret'],
]

describe.each(BUILD_HOSTS)('globalMocks, under $name', (host) => {
  test('answer for a path, an alias, a built-in and a package, through a barrel too, after the test and `by`', async () => {
    const app = projectFor(host, CONFIGURED, { enable: true, ...OPTIONS }, SETTINGS)
    await app.ok(host.command)
    expect(JSON.parse(await app.ok(`node ${host.main}`))).toEqual(RESULT)
  })

  test.skipIf(host.name.startsWith('tspc,'))(
    'are checked like `by`, and one that resolves to nothing is an error',
    async () => {
      const globalMocks = { ...OPTIONS.globalMocks, './src/malier.ts': './mocks/mailer.ts' }
      const files = { ...CONFIGURED, 'mocks/mailer.ts': WRONG_MOCK, 'mocks/os.ts': 'export const tmpdir = () => 1' }
      const { status, output } = await projectFor(host, files, { globalMocks }, SETTINGS).run(host.command)
      expect(status).not.toBe(0)
      expect(output).toMatch(
        /TSM2001: The export "sned" of the global mock "\.\/mocks\/mailer\.ts".*Did you mean "send"/,
      )
      expect(output).toMatch(/TSM2002: The export "tmpdir" .* in "node:os"/)
      expect(output).toMatch(/TSM2004: .*names "\.\/src\/malier\.ts", which resolves to nothing/)
    },
  )
})

test.each([
  [
    'Vitest',
    'vitest run',
    {
      ...VITEST(JSON.stringify(OPTIONS)),
      'a.test.ts': `import { test } from 'vitest'\nimport './src/main.js'\ntest('loads', () => {})`,
    },
  ],
  [
    'Jest',
    'jest',
    {
      'package.json': {
        jest: { preset: 'ts-mockable/jest', transform: { '\\.ts$': ['ts-mockable/jest/transform', OPTIONS] } },
      },
      'a.test.ts': `import './src/main.js'\ntest('loads', () => {})`,
    },
  ],
  ['register', 'node --import ts-mockable/register src/main.ts', {}],
])('`auto` and `globalMocks` work under %s', async (_, command, files) => {
  const plugins = [{ transform: 'ts-mockable/transformer', ...OPTIONS }]
  const app = project({
    ...CONFIGURED,
    'tsconfig.json': tsconfig({ ...SETTINGS.compilerOptions, plugins }, SETTINGS.include),
    ...files,
  })
  expect(await app.ok(command)).toContain(JSON.stringify(RESULT))
})

test.each(hostsNamed('tspc', 'vite build'))(
  "a production build under $name ignores both options' rewrites",
  async (host) => {
    const [withOptions, without] = [OPTIONS, {}].map((options) => projectFor(host, CONFIGURED, options, SETTINGS))
    await Promise.all([withOptions.ok(host.command), without.ok(host.command)])
    expect(readTree(withOptions.path('out'))).toEqual(readTree(without.path('out')))
  },
)

test('test files, the files of global mocks and packages are not auto-marked unless named', async () => {
  const callsOs = `import os from 'node:os'\nexport const now = () => os.tmpdir()`
  const app = project({
    ...VITEST(
      `{ auto: ['**', 'named.test.ts'], globalMocks: { './src/a.ts': './src/configured.ts' } }`,
      `{ include: ['main.test.ts'], server: { deps: { inline: ['dep'] } } }`,
    ),
    ...Object.fromEntries(
      [
        'src/a.ts',
        'src/by.ts',
        'src/configured.ts',
        'src/x.spec.ts',
        'named.test.ts',
        'src/node_modules/dep/index.js',
      ].map((name) => [name, callsOs]),
    ),
    'src/marked.ts': `import { mockable } from 'ts-mockable'\nimport * as A from './a.js'\nimport * as By from './by.js'\nexport const run = () => mockable(A, { by: By }).now()`,
    'main.test.ts': `
      import os from 'node:os'
      import { history } from 'ts-mockable/test'
      import { expect, test } from 'vitest'
      test('sites', async () => {
        for (const name of ['src/a.ts', 'src/by.ts', 'src/configured.ts', 'src/x.spec.ts', 'named.test.ts', 'src/node_modules/dep/index.js']) (await import('/' + name)).now()
        os.tmpdir()
        expect(history(os).map(({ site }) => site)).toEqual(['src/a.ts:2', 'named.test.ts:2'])
      }, 60_000)`,
  })
  await app.ok('vitest run')
})
