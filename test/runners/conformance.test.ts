import { join } from 'node:path'
import { expect, test } from 'vitest'
import { VITEST } from '../build/mailer.ts'
import { CHROMIUM, HAS_BROWSER } from '../support/chromium.ts'
import { project, readTree, ROOT } from '../support/project.ts'
import { JEST_API, NODE_API, VITEST_API } from '../support/runners.ts'

const SUITE = readTree(join(ROOT, 'test/conformance'))
const [SEQUENTIAL, CONCURRENT] = [17, 4]
const FAILING = [
  ['an unmet expectation: never called', expect.stringContaining('never called')],
  ['a swallowed extra call: one too many', expect.stringContaining('one too many')],
]

const entry = (prelude, parts = ['sequentialTests', 'concurrentTests', 'failingTests']) => `
  import * as suite from './suite.js'
  ${prelude}
  ${parts.map((part) => `suite.${part}(api)`).join('\n')}`

/** Vitest and Jest write the same report. */
function readReport(app) {
  const { testResults } = JSON.parse(app.read('report.json'))
  const tests = testResults.flatMap(({ assertionResults }) => assertionResults)
  if (tests.length === 0) throw new Error(testResults[0]?.message)
  const failed = tests
    .filter(({ status }) => status === 'failed')
    .map(({ title, failureMessages }) => [title, failureMessages.join()])
  return { passed: tests.filter(({ status }) => status === 'passed').length, failed }
}

const ALL = { passed: SEQUENTIAL + CONCURRENT, failed: FAILING }

test.each(['forks', 'threads', 'vmThreads'])('Vitest, in the %s pool', async (pool) => {
  const app = project({ ...SUITE, ...VITEST(), 'a.test.ts': entry(VITEST_API) })
  const { output } = await app.run(
    `vitest run --pool ${pool} --reporter json --reporter default --outputFile report.json`,
  )
  expect(readReport(app)).toEqual(ALL)
  expect(output).not.toMatch(/Failed Suites|Unhandled/)
})

const beside = (compiler) => ({
  transform: { '\\.ts$': ['ts-mockable/jest/transform', { compiler }] },
  setupFilesAfterEnv: ['ts-mockable/jest/setup'],
  resolver: 'ts-mockable/jest/resolver',
})

test.each([
  ['the preset', { jest: { preset: 'ts-mockable/jest' } }, {}],
  [
    'the preset, as ES modules',
    { type: 'module', jest: { preset: 'ts-mockable/jest', extensionsToTreatAsEsm: ['.ts'] } },
    { NODE_OPTIONS: '--experimental-vm-modules' },
  ],
  [
    'ts-jest',
    {
      jest: beside([
        'ts-jest',
        { diagnostics: false, tsconfig: { isolatedModules: true, target: 'es2022', module: 'commonjs' } },
      ]),
    },
    {},
  ],
  [
    'babel-jest',
    {
      jest: beside('babel-jest'),
      babel: { presets: ['@babel/preset-typescript'], plugins: ['@babel/plugin-transform-modules-commonjs'] },
    },
    {},
  ],
])('Jest, with %s', async (_, packageJson, env) => {
  const app = project({ ...SUITE, 'package.json': packageJson, 'a.test.ts': entry(JEST_API) })
  const { output } = await app.run('jest --json --outputFile report.json', env)
  expect(readReport(app)).toEqual(ALL)
  expect(output).not.toContain('failed to run')
})

test.each(['module', 'commonjs'])('node:test, in a %s package', async (type) => {
  const reporter = `export default async function* (events) {
    const results = []
    for await (const { type, data } of events) {
      const cause = data.details?.error?.cause
      if (type === 'test:pass' && data.details.type !== 'suite') results.push({ status: 'passed' })
      if (type === 'test:stderr') results.push({ status: 'failed', title: 'stderr', failureMessages: [data.message] })
      if (type === 'test:fail' && cause?.message) results.push({ status: 'failed', title: data.name, failureMessages: [cause.message], file: data.file })
    }
    yield JSON.stringify({ testResults: [{ assertionResults: results }] })
  }`
  const app = project({ ...SUITE, 'package.json': { type }, 'a.test.ts': entry(NODE_API), 'reporter.mjs': reporter })
  await app.run(
    'node --import ts-mockable/register --test --test-reporter ./reporter.mjs --test-reporter-destination report.json a.test.ts',
  )
  expect(readReport(app)).toEqual(ALL)
  // A test is reported where it was declared, not in our wrapper.
  expect(app.read('report.json')).toMatch(/"file":"[^"]*suite\.ts"/)
})

test.runIf(HAS_BROWSER)('Vitest in headless Chromium: the sequential part, and no overlap', async () => {
  const args = [
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
    '--no-first-run',
    '--disable-quic',
  ]
  const app = project({
    ...SUITE,
    'vitest.config.mjs': `
      import { playwright } from '@vitest/browser-playwright'
      import mockable from 'ts-mockable/vite'
      const provider = playwright({ launchOptions: ${JSON.stringify({ executablePath: CHROMIUM, args })} })
      export default {
        cacheDir: 'cache',
        plugins: [mockable()],
        test: { browser: { enabled: true, headless: true, screenshotFailures: false, provider, instances: [{ browser: 'chromium' }] } },
      }`,
    'a.test.ts': `${entry(VITEST_API, ['sequentialTests', 'overlapTests', 'failingTests'])}
      import { mockable } from 'ts-mockable'
      import { clock } from 'ts-mockable/test'
      vitest.test('has a clock', async () => {
        const time = clock({ now: 0 })
        const fired = new Promise((resolve) => mockable(setTimeout)(() => resolve(mockable(Date).now()), 60_000))
        await time.runAll()
        vitest.expect(await fired).toBe(60_000)
      })
      vitest.test('is a browser', () => vitest.expect(navigator.userAgent).toContain('Chrome'))
      vitest.test.concurrent.each(['first', 'second'])('%s', () => new Promise((resolve) => setTimeout(resolve, 50)))`,
  })
  const { output } = await app.run('vitest run --reporter json --reporter default --outputFile report.json')
  const overlap = [
    'second',
    expect.stringContaining('test "second" overlaps test "first", and this environment has no AsyncLocalStorage'),
  ]
  expect(readReport(app), output).toEqual({ passed: SEQUENTIAL + 4, failed: [...FAILING, overlap] })
})
