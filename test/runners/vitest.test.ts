import { expect, test } from 'vitest'
import { MAILER, mailerApp, VITEST } from '../build/mailer.ts'
import { project, tsconfig } from '../support/project.ts'

const SUBJECT = {
  'src/mailer.ts': MAILER,
  'src/signup.ts': `import { mockable } from 'ts-mockable'
import * as Mailer from './mailer.js'
const { send } = mockable(Mailer)
export const signup = (to: string) => send(to)
export function unused(to: string) {
  mockable(
    Mailer,
    { by: { verify: () => true } },
  ).verify(to)
  return 'line 10'
}
export const last = 'line 12'
`,
}

const IMPORTS = `
  import { expect, test } from 'vitest'
  import { assertCalled, history, mock } from 'ts-mockable/test'
  import * as Mailer from './src/mailer.js'
  import { signup } from './src/signup.js'`

const files = (count, body) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`${index}.test.ts`, `${IMPORTS}\n${body(index)}`]))

const results = (app, file = 'report.json') =>
  JSON.parse(app.read(file))
    .testResults.flatMap(({ name, assertionResults }) =>
      assertionResults.map(({ title, status }) => `${name} ${title} ${status}`),
    )
    .sort()

test.each(['forks', 'threads'])(
  '1,000 interleaved concurrent tests see only their own answers and calls, in the %s pool',
  async (pool) => {
    const body = (file) => `
    let waiting = 250
    let release
    const allRunning = new Promise((resolve) => (release = resolve))
    test.concurrent.each(Array.from({ length: 250 }, (_, index) => ${file} * 250 + index))('%i', async (id) => {
      mock(Mailer, 'send', 'answer ' + id)
      if (--waiting === 0) release()
      await allRunning
      for (let round = 0; round < 4; round++) {
        await new Promise((resolve) => setTimeout(resolve, (id * 7 + round * 13) % 11))
        expect(signup('to ' + id)).toBe('answer ' + id)
      }
      expect(history(Mailer).map(({ args }) => args)).toEqual(Array(4).fill(['to ' + id]))
    }, 60_000)`
    const app = project({ ...SUBJECT, ...VITEST('', '{ maxConcurrency: 250 }'), ...files(4, body) })
    const output = await app.ok(
      `vitest run --pool ${pool} --no-isolate --maxWorkers 2 --sequence.shuffle.files --sequence.shuffle.tests --sequence.seed 7`,
    )
    expect(output).toMatch(/Tests +1000 passed \(1000\)/)
  },
)

test.each([1, 2, 3])(
  'files with mock A, no mock and mock B give A, real and B in one module graph (seed %i)',
  async (seed) => {
    const body = (index) => `
    import { beforeAll } from 'vitest'
    const answer = ${JSON.stringify(['A', 'real ada', 'B'][index])}
    if (${index} !== 1) beforeAll(() => void mock(Mailer, 'send', answer))
    test('answers', () => expect(signup('ada')).toBe(answer))`
    const app = project({ ...SUBJECT, ...VITEST(), ...files(3, body) })
    expect(
      await app.ok(`vitest run --no-isolate --maxWorkers 1 --sequence.shuffle.files --sequence.seed ${seed}`),
    ).toMatch(/Tests +3 passed/)
  },
)

test('a suite split with --shard and merged gives the same results as one run, and coverage gives source lines', async () => {
  const body = (index) => `
    test('passes', () => { mock(Mailer, 'send', '${index}'); expect(signup('a')).toBe('${index}') })
    test('fails in every other file', () => { signup('a'); assertCalled(Mailer, 'send', { times: ${index % 2} }) })`
  const coverage = `{ coverage: { enabled: true, reportOnFailure: true, include: ['src/signup.ts'], reporter: ['lcovonly'] } }`
  const app = project({ ...SUBJECT, ...VITEST('', coverage), ...files(6, body) })
  const lines = () =>
    Object.fromEntries(
      [...app.read('coverage/lcov.info').matchAll(/^DA:(\d+),(\d+)/gm)].map(([, line, hits]) => [line, hits > 0]),
    )
  await app.run('vitest run --reporter json --outputFile whole.json')
  const whole = lines()
  expect(whole).toMatchObject({ 3: true, 4: true, 6: false, 10: false, 12: true })
  for (const shard of [1, 2]) await app.run(`vitest run --shard ${shard}/2 --reporter blob`)
  await app.run('vitest run --merge-reports --reporter json --outputFile merged.json')
  expect(results(app, 'whole.json').filter((result) => result.endsWith('failed'))).toHaveLength(3)
  expect(results(app, 'merged.json')).toEqual(results(app, 'whole.json'))
  expect(lines()).toEqual(whole)
})

test('with every test concurrent by default, one that opts out may share', async () => {
  const body = () =>
    `import { share } from 'ts-mockable/test'\ntest('a', () => expect(share).toThrow('concurrent'))\ntest('b', { concurrent: false }, () => share())`
  expect(await project({ ...SUBJECT, ...VITEST(), ...files(1, body) }).ok('vitest run --sequence.concurrent')).toMatch(
    /Tests +2 passed/,
  )
})

test('a mock with no test build behind it fails the test, and so does an untransformed marker', async () => {
  const app = project({
    ...SUBJECT,
    'src/signup.ts': SUBJECT['src/signup.ts'],
    'vitest.config.mjs': `export default { test: { setupFiles: ['ts-mockable/vitest'] } }`,
    ...files(
      1,
      () =>
        `import { unused } from './src/signup.js'\ntest('mocks', () => void mock(Mailer, 'send', ''))\ntest('calls', () => void unused(''))`,
    ),
  })
  const { output } = await app.run('vitest run')
  expect(output).toContain('test "mocks" set a mock, but no code from a test build was loaded')
  expect(output).toContain('mockable() ran inside a test without being transformed')
  expect(output).toMatch(/Tests +2 failed/)
})

test('a `vite build` started from inside a test, with the same config, still erases', async () => {
  const app = project({
    ...mailerApp(),
    'tsconfig.json': tsconfig(),
    'vite.config.mjs': VITEST()['vitest.config.mjs'],
    'a.test.ts': `
      import { execSync } from 'node:child_process'
      import { build } from 'vite'
      import { test } from 'vitest'
      test('builds', async () => {
        execSync('vite build --ssr src/main.ts --outDir spawned')
        await build({ build: { ssr: 'src/main.ts', outDir: 'called' } })
      }, 100_000)`,
  })
  await app.ok('vitest run')
  app.remove('node_modules')
  expect(await app.ok('node spawned/main.js && node called/main.js')).toBe('real ada\nreal ada\n')
})

test("a rejection that nobody handles is still reported, whether it is the original's or a mock's", async () => {
  const app = project({
    'main.ts': `
      import { mockable } from 'ts-mockable'
      import { isolated, mock, rejects, sequence, validate } from 'ts-mockable/test'
      process.on('unhandledRejection', (reason) => console.log(reason))
      const api = { load: (): Promise<void> => Promise.reject('original') }
      isolated(() => {
        mockable(api).load()
        mock(api, 'load', sequence(rejects('rejects'), () => Promise.reject('implementation'), async () => { throw 'async' }, rejects('unused')))
        for (const _ of [1, 2, 3]) mockable(api).load()
        validate(api)
      })`,
  })
  expect(await app.ok('node --import ts-mockable/register main.ts')).toBe('original\nrejects\nimplementation\nasync\n')
})
