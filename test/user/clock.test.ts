import { setTimeout as sleep } from 'node:timers/promises'
import { mockable } from 'ts-mockable'
import { assertCalled, clock, isolated, mock, refuteCalled } from 'ts-mockable/test'
import { beforeAll, describe, expect, test } from 'vitest'
import * as Users from './app/users.ts'
import {
  aboutDates,
  after,
  BAD_CALLS,
  cancel,
  every,
  poll,
  PROGRAMS,
  readings,
  soon,
  spin,
  untilDeadline,
} from './auto/timers.ts'
import { failureOf } from './failure.ts'

function start(program) {
  const lines = []
  const ended = new Promise((done) => program((...line) => lines.push(line), done))
  return ended.then(() => [...lines])
}

// A stall of the machine can reorder real timers.
describe.concurrent.each(Object.entries(PROGRAMS))('does as real timers do: %s', { retry: 2 }, (_, program) => {
  test.for(['runAll', 'advance'])('with %s', async (method) => {
    const real = await start(program)
    const time = clock()
    let faked
    start(program).then((lines) => (faked = lines))
    await (method === 'runAll' ? time.runAll() : time.advance(200))
    expect(faked).toEqual(real)
    expect(real).not.toEqual([])
  })
})

test('time stands still until it is moved, and the test file keeps the real time', async () => {
  const time = clock({ now: '2001-02-03T04:05:06Z' })
  const before = readings()
  await sleep(5)
  expect(readings()).toEqual(before)
  expect(before.dates).toEqual(Array(4).fill(981173106000))
  expect(new Date().getFullYear()).toBeGreaterThan(2020)

  const month = 31 * 24 * 3600 * 1000
  await time.advance(month)
  const { dates, uptimes } = readings()
  expect([time.now, ...dates].map((date) => date - 981173106000)).toEqual(Array(5).fill(month))
  expect(uptimes.map((uptime, index) => Math.round(uptime - before.uptimes[index]))).toEqual([month, month, month])
})

test('dates are ordinary dates', () => {
  clock({ now: 0 })
  expect(aboutDates()).toStrictEqual([new Date(5), true, true, 0])
})

test('hand-written markers reach it', async () => {
  const time = clock({ now: 7 })
  let fired
  mockable(setTimeout)(() => (fired = [mockable(Date).now(), +new (mockable(Date))()]), 10)
  await time.advance(50)
  expect(fired).toEqual([17, 17])
})

test('`advance` fires just what is due, and fractions add up', async () => {
  const time = clock({ now: 0 })
  const fired = []
  for (const delay of [0, 10, 11]) after(delay, () => fired.push(time.now))
  await time.advance(0)
  await time.advance(9.5)
  expect(fired).toEqual([0])
  await time.advance(0.5)
  expect(fired).toEqual([0, 10])
})

test.for([10, 3, 7, 60])('%i equal steps make a millisecond', async (steps) => {
  const time = clock({ now: 0 })
  const fired = []
  after(1, () => fired.push(time.now))
  for (let step = 0; step < steps; step++) await time.advance(1 / steps)
  expect([time.now, fired]).toEqual([1, [1]])
})

test('moves that overlap add up, even after one has failed', async () => {
  const time = clock({ now: 0 })
  await Promise.all([time.advance(100), time.advance(100)])
  expect(time.now).toBe(200)
  after(5, Users.explode)
  const moves = await Promise.allSettled([time.advance(10), time.advance(10)])
  expect([time.now, ...moves.map(({ status }) => status)]).toEqual([215, 'rejected', 'fulfilled'])
})

test('a difference of `hrtime` has no negative nanoseconds', () => {
  clock()
  expect(untilDeadline()).toEqual([-3, 500_000_000])
})

test('what Node refuses is refused in the same words', async () => {
  const outcomes = () => Promise.all(BAD_CALLS.map((call) => (async () => call())().then(() => 'accepted', String)))
  const real = await outcomes()
  expect(real).not.toContain('accepted')
  const time = clock()
  const [faked] = await Promise.all([outcomes(), time.advance(10)])
  expect(faked).toEqual(real)
})

test('`set` changes the date, but no timer and no duration', async () => {
  const time = clock({ now: 0 })
  const { uptimes } = readings()
  let fired
  after(10, () => (fired = time.now))
  time.set(new Date(5000))
  expect([readings().uptimes, fired]).toEqual([uptimes, undefined])
  await time.runAll()
  expect(fired).toBe(5010)
})

test('a callback runs in the scope that set it', async () => {
  const time = clock()
  mock(Users, 'count', 1)
  let seen
  const block = isolated(async () => {
    mock(Users, 'count', 5)
    seen = await new Promise((resolve) => after(10, () => resolve(mockable(Users).count())))
    assertCalled(Users, 'count')
  })
  await Promise.all([time.advance(10), block])
  expect(seen).toBe(5)
  refuteCalled(Users, 'count')
})

test('timers that are left when their scope ends never fire', async () => {
  const fired = []
  isolated(() => (clock(), void after(1, () => fired.push('own clock'))))
  const time = clock()
  isolated(() => void every(1, () => fired.push('outer clock')))
  await Promise.all([time.runAll(), sleep(10)])
  expect(fired).toEqual([])
})

test('work that outlives the scope gets the real time', async () => {
  let late
  isolated(() => (clock({ now: 0 }), void (late = sleep(1).then(readings))))
  expect((await late).dates[0]).toBeGreaterThan(1e12)
})

test('`restore` brings the real time back and drops the timers', async () => {
  const time = clock({ now: 0 })
  after(1, () => expect.unreachable())
  time.restore()
  await time.runAll()
  expect(readings().dates[0]).toBeGreaterThan(1e12)
})

test('a fake timer can be cleared by unmarked code, and a real one by marked code', async () => {
  const fired = []
  const time = clock()
  cancel(setTimeout(() => fired.push('real'), 1))
  clearTimeout(after(1, () => fired.push('timeout')))
  clearInterval(every(1, () => fired.push('interval')))
  clearImmediate(soon(() => fired.push('immediate')))
  await Promise.all([time.advance(5), sleep(5)])
  expect(fired).toEqual([])
})

test('`runAll` does not wait for an interval that would not keep a process alive', async () => {
  const time = clock()
  let ticks = 0
  every(10, () => ticks++).unref()
  after(35, () => {}).unref()
  await time.runAll()
  expect(ticks).toBe(3)
})

test('a timer that loops for ever is named', { timeout: 60_000 }, async () => {
  const time = clock()
  poll()
  await expect(time.runAll()).rejects.toThrow(
    /runAll\(\) fired 10000 timers.*timeout set at auto\/timers\.ts:\d+\. Clear it/,
  )
  spin()
  await expect(time.advance(1)).rejects.toThrow(/no time passing.*immediate set at auto\/timers\.ts:\d+/)
})

test('a timer that throws rejects the move, and the rest stay', async () => {
  const time = clock({ now: 0 })
  let fired = false
  after(5, Users.explode)
  after(6, () => (fired = true))
  await expect(time.advance(10)).rejects.toThrow('real failure')
  expect([time.now, fired]).toEqual([5, false])
  await time.runAll()
  expect(fired).toBe(true)
})

describe('a clock from beforeAll', () => {
  let time
  beforeAll(() => void (time = clock({ now: 1000 })))

  test.concurrent.for([1, 2, 3])('gives test %i a time of its own', async (step) => {
    await time.advance(step)
    await sleep(5)
    expect(readings().dates[0]).toBe(1000 + step)
  })
})

test('misuse says the fix', () => {
  expect(() => clock({ now: 'noon' })).toThrow('"noon" is not a time. Give a Date')
  expect(() => clock({ start: 0 })).toThrow('unknown option "start"')
  expect(() => clock().advance(-1)).toThrow('To go back in time, use set()')
  expect(() => clock().set(null)).toThrow('set(): null is not a time')
  expect(failureOf(() => isolated(clock).runAll()).message).toMatch(
    /belongs to an isolated.*Call clock\(\) in the test/,
  )
})
