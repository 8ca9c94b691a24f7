import fc from 'fast-check'
import { expect, test } from 'vitest'
import { project, readTree, ROOT } from '../support/project.ts'
import { NO_TIMEOUT, settings } from './settings.ts'

const ACTIONS = 'mockFunction mockValue mockValue mockObject spy count count choose restore clear share block'

const step = fc.record({
  action: fc.oneof(
    { arbitrary: fc.constant('use'), weight: 3 },
    { arbitrary: fc.constantFrom(...ACTIONS.split(' ')), weight: 2 },
  ),
  who: fc.oneof(fc.constant(0), fc.nat(5)),
  key: fc.constantFrom('a', 'b'),
  index: fc.nat(14),
  uses: fc.array(fc.nat(14), { minLength: 3, maxLength: 8 }),
  isHot: fc.boolean(),
})
const steps = (maxLength) => fc.array(step, { maxLength, size: 'max' })
const plan = fc.record({
  beforeAll: steps(3),
  beforeEach: steps(3),
  fixture: steps(3),
  overlap: fc.boolean(),
  tests: fc.array(steps(25), { minLength: 1, maxLength: 3 }),
})

async function run(suite, cache) {
  await suite.run(`vitest run --reporter json --outputFile ${cache}.json`, { CACHE: cache, SEEN: `${cache}-seen.json` })
  const [{ assertionResults }] = JSON.parse(suite.read(`${cache}.json`)).testResults
  return {
    seen: JSON.parse(suite.read(`${cache}-seen.json`)),
    told: assertionResults.map(({ fullName, failureMessages }) => [fullName, ...failureMessages.map(withoutStack)]),
  }
}

const withoutStack = (message) => message.split('\n    at ')[0]

test.each(['imports', 'spied'])(
  'with record: %s, random suites see and are told the same with the cache as without',
  async (record) => {
    let id = 0
    const withIds = (_, value) => (value?.action ? { ...value, id: id++ } : value)
    const options = JSON.stringify({ auto: ['app/**'], record })
    const suite = project({
      ...readTree(`${ROOT}/test/properties/cache`),
      'plans.json': JSON.stringify(fc.sample(plan, settings(120)), withIds),
      'vitest.config.mjs': `import mockable from 'ts-mockable/vite'
        export default { plugins: [mockable(${options})], test: { include: ['play.ts'] } }`,
    })
    const [cached, plain] = await Promise.all([run(suite, 'on'), run(suite, 'off')])
    expect(cached.seen).toEqual(plain.seen)
    expect(cached.told).toEqual(plain.told)
    for (const outcome of ['real send', 'mock ', 'has finished', 'were not recorded'])
      expect(JSON.stringify(plain.seen)).toContain(outcome)
  },
  NO_TIMEOUT,
)
