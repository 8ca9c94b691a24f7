import { expect, test } from 'vitest'
import { VITEST } from '../build/mailer.ts'
import { project } from '../support/project.ts'
import { RUNNERS } from '../support/runners.ts'

const ZONES = `
  import assert from 'node:assert/strict'
  import { fake, isolated, mock, replace, returns } from 'ts-mockable/test'
  import { hour } from './src/hour.js'

  api.test('a mock of another zone is refused', () => {
    const refusal = /a scope cannot have a time zone of its own.*replace\\(process.env/
    assert.throws(() => mock(process.env, 'TZ', 'Asia/Tokyo'), refusal)
    assert.throws(() => mock(process.env, 'TZ', undefined), refusal)
    assert.throws(() => mock(process.env, 'TZ', returns('Asia/Tokyo')), refusal)
    assert.throws(() => fake(process.env, { TZ: 'Asia/Tokyo' }), refusal)
    assert.throws(() => mock(process, 'env', { ...process.env, TZ: 'Asia/Tokyo' }), refusal)
    mock(process.env, 'TZ', 'America/Lima')
    assert.equal(hour(), 7)
  })

  api.test('replace changes the zone, or says that it cannot', () => {
    isolated(() => {
      const change = () => replace(process.env, ['TZ'], 'Asia/Tokyo')
      if (process.env.IS_COPY) return assert.throws(change, /did not change the time zone.*before the runner starts/)
      change()
      assert.equal(hour(), 21)
    })
    assert.deepEqual([process.env.TZ, hour()], ['America/Lima', 7])
  })`
const HOUR = { 'src/hour.ts': `export const hour = () => new Date('2026-01-15T12:00:00Z').getHours()` }

test.each([
  ['Vitest', '', ''],
  ['Vitest', '--pool threads', 'yes'],
  ['Jest', '', 'yes'],
  ['node:test', '', ''],
])('TZ takes effect or is refused under %s %s', async (name, flags, IS_COPY) => {
  const runner = RUNNERS.find((each) => each.name === name)
  const { command, ...files } = runner.text({ auto: ['src'] })
  const app = project({ ...files, ...HOUR, 'a.test.ts': runner.api + ZONES })
  const output = await app.ok(`${command} ${flags}`, { TZ: 'America/Lima', IS_COPY })
  expect(runner.passed.exec(output)?.[1]).toBe('2')
})

test('TZ at the top of the config sets the zone of threads', async () => {
  const [[file, config]] = Object.entries(VITEST())
  const app = project({
    ...HOUR,
    [file]: `process.env.TZ = 'Asia/Tokyo'\n${config}`,
    'a.test.ts': `import { expect, test } from 'vitest'
      import { hour } from './src/hour.js'
      test('hour', () => expect(hour()).toBe(21))`,
  })
  expect(await app.ok('vitest run --pool threads')).toMatch(/Tests +1 passed/)
})

const PLAN = `
  const env = import.meta.env
  export function plans() {
    const { VITE_PLAN } = import.meta.env
    const direct = [import.meta.env.VITE_PLAN, import.meta.env['VITE_PLAN'], import.meta.env?.VITE_PLAN?.trim()]
    return [...direct, VITE_PLAN, env.VITE_PLAN, { ...import.meta.env }.VITE_PLAN]
  }
  export const isDev = () => import.meta.env.DEV
  export const whole = () => import.meta.env`

test('a mock on import.meta.env or process.env answers each read of import.meta.env', async () => {
  const app = project({
    ...VITEST(`{ auto: ['src'] }`, `{ env: { VITE_PLAN: 'free' } }`),
    'src/plan.ts': PLAN,
    'marked.ts': `import { mockable } from 'ts-mockable'\nexport const plan = () => mockable(import.meta.env).VITE_PLAN`,
    'a.test.ts': `
      import { mock } from 'ts-mockable/test'
      import { expect, test } from 'vitest'
      import { plan } from './marked.js'
      import { isDev, plans, whole } from './src/plan.js'

      test.concurrent.for([
        ['gold', import.meta.env],
        ['silver', process.env],
        [undefined, import.meta.env],
        ['free', undefined],
      ])('%s', async ([value, target]) => {
        if (target) mock(target, 'VITE_PLAN', value)
        await new Promise((resolve) => setTimeout(resolve))
        expect([...plans(), plan()]).toEqual(Array(7).fill(value))
      })
      test('a flag', () => {
        expect(whole()).toBe(import.meta.env)
        mock(import.meta.env, 'DEV', false)
        expect([isDev(), import.meta.env.DEV]).toEqual([false, true])
      })`,
  })
  const output = await app.ok('vitest run')
  expect(output).toMatch(/Tests +5 passed/)
  expect(output).not.toContain('ts-mockable:')
})

test('a read of import.meta.env that has no marker is told', async () => {
  const app = project({
    ...VITEST(`{ auto: ['src'] }`),
    ...HOUR,
    'lib/plan.ts': `export const plan = () => import.meta.env.VITE_PLAN`,
    'a.test.ts': `
      import { mock } from 'ts-mockable/test'
      import { test } from 'vitest'
      import { plan } from './lib/plan.js'
      import './src/hour.js'
      test('plan', () => {
        mock(import.meta.env, 'VITE_PLAN', 'gold')
        plan()
      })`,
  })
  expect(await app.ok('vitest run')).toContain('Write mockable(import.meta.env).VITE_PLAN at lib/plan.ts:1')
})
