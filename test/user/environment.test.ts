import { mockable } from 'ts-mockable'
import { assertCalled, configure, fake, isolated, mock, replace, sequence } from 'ts-mockable/test'
import { expect, onTestFinished, test } from 'vitest'
import * as Users from './app/users.ts'
import {
  everyWay,
  FORMS,
  keptAtLoad,
  read,
  spread,
  tier,
  upgrade,
  withCopy,
  withSwapped,
  write,
} from './auto/settings.ts'
import { failureOf } from './failure.ts'

test('a variable that is not set can be mocked, however it is read', () => {
  mock(process.env, 'SHOP_TIER', 'gold')
  expect([...tier(), read('SHOP_TIER')]).toEqual(['gold', 'gold', 'gold', 'gold'])
  expect(everyWay()).toEqual({ destructured: 'gold', has: [true, true, true], copied: ['gold', 'gold'] })
  expect(spread()).toEqual({ ...process.env, SHOP_TIER: 'gold' })
  expect('SHOP_TIER' in process.env).toBe(false)
})

test('undefined unsets one', () => {
  replace(process.env, ['SHOP_TIER'], 'real')
  mock(process.env, 'SHOP_TIER', undefined)
  expect(tier()).toEqual([undefined, undefined, undefined])
  expect(everyWay()).toEqual({ destructured: 'unset', has: [false, false, false], copied: [undefined, undefined] })
  expect(process.env.SHOP_TIER).toBe('real')
})

test('a constant that took the environment at load sees it, and is no reason for a warning', () => {
  configure({ warnings: 'fail' })
  mock(process.env, 'SHOP_TIER', 'gold').mock('SHOP_UNUSED', 'a')
  expect(keptAtLoad()).toEqual(['gold', 'gold', 'gold'])
})

test('what the code writes to a mocked variable stays in the scope', () => {
  replace(process.env, ['SHOP_REGION'], 'real')
  mock(process.env, 'SHOP_TIER', 'gold').mock('SHOP_REGION', 'north')
  const both = () => [read('SHOP_TIER'), read('SHOP_REGION')]
  expect(isolated(() => (upgrade(), both()))).toEqual(['gold plus', undefined])
  expect([...both(), process.env.SHOP_TIER, process.env.SHOP_REGION]).toEqual(['gold', 'north', undefined, 'real'])
})

test('a write replaces the one before it, and yields to a later mock', () => {
  mock(process.env, 'SHOP_TIER', 'gold')
  for (const value of [1, 2]) write('SHOP_TIER', value)
  expect([isolated(() => (write('SHOP_TIER', 3), read('SHOP_TIER'))), read('SHOP_TIER')]).toEqual(['3', '2'])
  mock(process.env, 'SHOP_TIER', 'silver')
  expect(read('SHOP_TIER')).toBe('silver')
  write('SHOP_TIER', 4)
  expect(read('SHOP_TIER')).toBe('4')
})

test.for(Object.keys(FORMS))('%s treats a mocked variable as it does a real one', (name) => {
  const real = isolated(() => (replace(process.env, ['SHOP_TIER'], 'gold'), FORMS[name]()))
  mock(process.env, 'SHOP_TIER', 'gold')
  expect(FORMS[name]()).toEqual(real)
  expect('SHOP_TIER' in process.env).toBe(false)
})

test.for([withSwapped, withCopy])('no mock outlives code that saves and restores the environment: %#', (change) => {
  const original = process.env
  onTestFinished(() => void delete (process.env = original).SHOP_DEBUG)
  const seen = () => [read('SHOP_TIER'), spread().SHOP_REGION, read('SHOP_DEBUG')]
  const real = () => [process.env.SHOP_TIER, process.env.SHOP_REGION, process.env.SHOP_DEBUG]
  isolated(() => {
    mock(process.env, 'SHOP_REGION', 'north')
    isolated(() => {
      mock(process.env, 'SHOP_TIER', 'gold')
      expect(change({ SHOP_TIER: 'silver', SHOP_DEBUG: '1' }, () => [seen(), real()])).toEqual([
        ['silver', 'north', '1'],
        [undefined, undefined, '1'],
      ])
      expect(seen()).toEqual(['gold', 'north', undefined])
    })
    expect(seen()).toEqual([undefined, 'north', undefined])
  })
  expect([...seen(), ...real()]).toEqual(Array(6).fill(undefined))
  expect(process.env === original).toBe(change === withSwapped)
})

test('hand-written markers see it', () => {
  fake(process.env, { SHOP_TIER: 'gold', SHOP_REGION: 'north' })
  const { SHOP_TIER } = mockable(process).env
  expect([SHOP_TIER, mockable(process.env).SHOP_TIER, mockable(process).env.SHOP_REGION]).toEqual([
    'gold',
    'gold',
    'north',
  ])
  // eslint-disable-next-line no-prototype-builtins
  expect(mockable(process.env).hasOwnProperty('SHOP_TIER')).toBe(true)
  expect({ ...mockable(process.env) }).toMatchObject({ SHOP_TIER: 'gold', SHOP_REGION: 'north' })
})

test('it takes answers, and ends with its scope', () => {
  isolated(() => {
    mock(process.env, 'SHOP_TIER', sequence('a', 'b'))
    expect([read('SHOP_TIER'), read('SHOP_TIER')]).toEqual(['a', 'b'])
  })
  expect(read('SHOP_TIER')).toBe(undefined)
})

test('`replace` sets and unsets the real one until the scope ends', () => {
  const { PATH } = process.env
  isolated(() => {
    replace(process, ['env', 'SHOP_TIER'], 'gold')
    replace(process.env, ['PATH'], undefined)
    expect([process.env.SHOP_TIER, 'PATH' in process.env]).toEqual(['gold', false])
  })
  expect(['SHOP_TIER' in process.env, process.env.PATH]).toEqual([false, PATH])
})

test('a value that is no string is refused', () => {
  for (const misuse of [
    () => mock(process.env, 'PORT', 80),
    () => mock(process.env, 'PORT'),
    () => fake(process.env, { PORT: 80 }),
    () => replace(process.env, ['PORT'], 80),
  ])
    expect(misuse).toThrow('the variable "PORT" needs a string, or undefined to unset it')
})

test('no message shows the environment', () => {
  replace(process.env, ['AAA_SECRET'], 'hunter2')
  mock(process.env, 'SHOP_TIER', 'gold')
  mockable(Users).save({ env: spread() })
  mockable(Users).list(process.env)
  const messages = [
    () => assertCalled(process.env, 'AAA_SECRE'),
    () => mock(process.env.AAA_MISSING, 'a'),
    () => replace(process, ['env', 'AAA_SECRET', 'a'], 1),
    () => assertCalled(Users, 'save', { args: [{ env: {} }] }),
    () => assertCalled(Users, 'save', { args: [{ env: { ...process.env, AAA_SECRET: 'other' } }] }),
    () => assertCalled(Users, 'list', { args: [{}] }),
    () => mock(process.env.AAA_SECRET, 'a'),
  ].map((misuse) => failureOf(misuse).message)
  expect(messages.join('\n')).not.toMatch(/hunter2|PATH|NO_COLOR/)
  expect(messages[3]).toContain('{…process.env}')
})
