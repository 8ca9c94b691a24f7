import { EventEmitter, once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { MessageChannel, Worker } from 'node:worker_threads'
import { inject, isolated, listen, replace } from 'ts-mockable/test'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import * as Users from './app/users.ts'

describe('listen', () => {
  test("sees an emitter's events, which are still delivered, and leaves no trace", () => {
    const handler = vi.fn()
    const emitter = new EventEmitter().on('paid', handler)
    const heard = isolated(() => {
      const heard = listen(emitter)
      expect([emitter.emit('paid', 1, 2), emitter.emit('unheard')]).toEqual([true, false])
      expect(() => emitter.emit('error', new Error('still throws'))).toThrow('still throws')
      return heard
    })
    emitter.emit('paid', 'afterwards')
    expect(heard).toEqual([
      { name: 'paid', args: [1, 2] },
      { name: 'unheard', args: [] },
      { name: 'error', args: [expect.any(Error)] },
    ])
    expect(handler).toHaveBeenCalledTimes(2)
    expect(Object.hasOwn(emitter, 'emit')).toBe(false)
  })

  test("sees an EventTarget's events, its own among them", () => {
    const controller = new AbortController()
    const handler = vi.fn()
    controller.signal.addEventListener('abort', handler)
    const heard = listen(controller.signal)
    const event = new Event('ping')
    controller.signal.dispatchEvent(event)
    controller.abort()
    expect(heard).toEqual([
      { name: 'ping', args: [event] },
      { name: 'abort', args: [expect.any(Event)] },
    ])
    expect(handler).toHaveBeenCalledOnce()
  })

  test('sees both directions of a port, and takes no message that is waiting for its listener', async () => {
    const { port1, port2 } = new MessageChannel()
    onTestFinished(() => port1.close())
    const [sent, received] = [listen(port1), listen(port2)]
    port1.postMessage({ n: 1 })
    await sleep(5)
    expect(await once(port2, 'message')).toEqual([{ n: 1 }])
    expect([sent, received]).toEqual([
      [{ name: 'postMessage', args: [{ n: 1 }] }],
      [{ name: 'message', args: [{ n: 1 }] }],
    ])
  })

  test('inject finds a worker inside an object', async () => {
    const code = `const { parentPort } = require('node:worker_threads'); parentPort.on('message', (n) => parentPort.postMessage(n * 2))`
    const service = { pool: [new Worker(code, { eval: true })] }
    onTestFinished(() => service.pool[0].terminate())
    const heard = inject(service, ['pool', 0])
    service.pool[0].postMessage(21)
    expect(await once(service.pool[0], 'message')).toEqual([42])
    expect(heard.filter(({ name }) => name !== 'online')).toEqual([
      { name: 'postMessage', args: [21] },
      { name: 'message', args: [42] },
    ])
  })

  const bus = new EventEmitter()
  test.concurrent.each(['a', 'b'])('shows concurrent test %s only its own events', async (name) => {
    const heard = listen(bus)
    await sleep(2)
    bus.emit(name)
    await sleep(2)
    expect(heard).toEqual([{ name, args: [] }])
  })
})

describe('replace', () => {
  test('sets nested state, and puts it back when the scope ends, even by a throw', () => {
    const settings = { retry: { attempts: 3 } }
    const run = () =>
      isolated(() => {
        replace(settings, ['retry', 'attempts'], 2)
        isolated(() => replace(settings, ['retry', 'attempts'], 1))
        throw new Error(`saw ${settings.retry.attempts}`)
      })
    expect(run).toThrow('saw 2')
    expect(settings).toEqual({ retry: { attempts: 3 } })
  })

  test('goes through a setter, shadows an inherited member, and works on process.env', () => {
    const url = new URL('http://a.invalid/')
    const child = Object.create({ inherited: 1 })
    const { PATH } = process.env
    isolated(() => {
      replace(url, ['pathname'], '/x')
      replace(child, ['inherited'], 2)
      replace(process, ['env', 'PATH'], 'elsewhere')
      expect([url.href, child.inherited, process.env.PATH]).toEqual(['http://a.invalid/x', 2, 'elsewhere'])
    })
    expect([url.href, Object.keys(child), process.env.PATH]).toEqual(['http://a.invalid/', [], PATH])
  })

  test('refuses a place that another live scope has replaced, or one above it', async () => {
    const settings = { retry: { attempts: 3, delay: 1 } }
    const first = isolated(async () => {
      replace(settings, ['retry', 'attempts'], 1)
      await sleep(1)
    })
    expect(() => isolated(() => replace(settings.retry, ['attempts'], 2))).toThrow('Run these tests sequentially')
    expect(() => isolated(() => replace(settings, ['retry'], {}))).toThrow('still running')
    isolated(() => replace(settings, ['retry', 'delay'], 0))
    await first
    isolated(() => replace(settings, ['retry', 'attempts'], 2))
  })

  test('refuses what is read-only', () => {
    expect(() => replace(Object.freeze({ a: 1 }), ['a'], 2)).toThrow('read-only')
    expect(() => replace(Users, ['limit'], 2)).toThrow('use mock()')
  })
})
