// Programs that log what their timers do. Each ends by calling `done`.
import { AsyncLocalStorage } from 'node:async_hooks'
import timers, { setTimeout as named } from 'node:timers'
import * as promises from 'node:timers/promises'
import { promisify } from 'node:util'

const pause = promisify(setTimeout)
const describe = ({ name, code, message, cause }) => [name, code, message, cause]

export const PROGRAMS = {
  order(log, done) {
    setTimeout(done, 150)
    timers.setTimeout(log, 100, 'c')
    named(log, 50, 'a', 'with arguments')
    setTimeout(log, '50', 'b')
    setTimeout(log, -5, 'at once')
    log('first')
  },
  'promises between timers'(log, done) {
    setTimeout(async () => {
      process.nextTick(log, 'tick')
      for (let turn = 0; turn < 20; turn++) await null
      log('settled')
      setTimeout(log, 0, 'timeout')
      setImmediate(() => (log('immediate'), setTimeout(done, 5)))
    }, 5)
    setTimeout(log, 5, 'second')
  },
  intervals(log, done) {
    let turns = 0
    const interval = setInterval(function () {
      log(++turns, this === interval)
      if (turns < 3) return
      clearInterval(interval)
      setTimeout(done, 20)
    }, 0)
  },
  clearing(log, done) {
    const later = [1, 2, 3, 4, 5].map((number) => setTimeout(log, 10, number))
    clearTimeout(later[0])
    clearInterval(+later[1])
    later[2].close()
    timers.clearTimeout(later[3])
    clearImmediate(setImmediate(log, 'immediate'))
    clearTimeout(undefined)
    setTimeout(() => clearTimeout(rival), 10)
    const rival = setTimeout(log, 10, 'rival')
    setTimeout(done, 20)
  },
  refresh(log, done) {
    let turns = 0
    const timer = setTimeout(() => (log(++turns), turns < 3 ? timer.refresh() : done()), 2)
    const cleared = setTimeout(log, 1, 'cleared')
    clearTimeout(cleared)
    cleared.refresh()
  },
  unref(log, done) {
    const timer = setTimeout(log, 5, 'fired')
    log(timer.hasRef(), timer.unref() === timer, timer.hasRef(), timer.ref().hasRef(), timer.unref().hasRef())
    setTimeout(done, 20)
  },
  async 'abort signals'(log, done) {
    const controller = new AbortController()
    const { signal } = controller
    setTimeout(() => controller.abort('enough'), 5)
    log(await promises.setTimeout(60_000, 'late', { signal }).catch(describe))
    log(await promises.setImmediate('never', { signal }).catch(describe))
    log(await pause(60_000, 'late', { signal }).catch(describe))
    const deadline = AbortSignal.timeout(5)
    log(deadline.aborted, await promises.scheduler.wait(60_000, { signal: deadline }).catch(({ cause }) => cause.name))
    done()
  },
  async 'timers/promises'(log, done) {
    log(await Promise.race([promises.setTimeout(80, 'slow'), promises.setTimeout(5, 'quick')]))
    log(await promises.setImmediate('now'), await promises.scheduler.yield(), await pause(1, 'paused'))
    const controller = new AbortController()
    let turns = 0
    try {
      for await (const value of promises.setInterval(2, 'tick', { signal: controller.signal })) {
        log(value)
        if (++turns === 3) controller.abort()
      }
    } catch (error) {
      log(error.name)
    }
    done()
  },
  'the context of other libraries'(log, done) {
    const storage = new AsyncLocalStorage()
    storage.run('request', () => setTimeout(() => (log(storage.getStore()), done()), 1))
  },
  'a callback that is none'(log, done) {
    try {
      setTimeout('text')
    } catch (error) {
      log(error.code)
    }
    done()
  },
}

export const readings = () => ({
  dates: [Date.now(), +new Date(), Date.parse(Date()), performance.timeOrigin + performance.now()],
  uptimes: [performance.now(), Number(process.hrtime.bigint() / 1_000_000n), process.uptime() * 1000],
})
export const aboutDates = () => [
  new Date(5),
  new Date().constructor === Date,
  new Date() instanceof Date,
  Date.UTC(1970),
]
export const after = (delay, callback) => setTimeout(callback, delay)
export const every = (delay, callback) => setInterval(callback, delay)
export const soon = (callback) => setImmediate(callback)
export const cancel = (timer) => clearTimeout(timer)
export const poll = () => setTimeout(poll, 10)
export const spin = () => setImmediate(spin)

const nothing = () => {}
export const BAD_CALLS = [
  ...[-1, 1.5, '5', 2 ** 32, undefined].map((delay) => () => AbortSignal.timeout(delay)),
  ...[['5'], [5n], [null], [5, 0, null], [5, 0, []], [5, 0, { ref: 1 }], [5, 0, { signal: {} }]].flatMap((args) => [
    () => promises.setTimeout(...args),
    () => promises.setInterval(...args).next(),
    () => pause(...args),
  ]),
  () => promises.setImmediate(0, { signal: null }),
  () => promises.scheduler.wait('5'),
  () => setTimeout(nothing, 5n),
  () => setInterval(nothing, Symbol()),
  () => process.hrtime([1]),
  () => process.hrtime(1),
]
export function untilDeadline() {
  const [seconds, nanoseconds] = process.hrtime()
  return process.hrtime([seconds + 2, nanoseconds + 500_000_000])
}
