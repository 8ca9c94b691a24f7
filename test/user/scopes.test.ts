import { EventEmitter, once } from 'node:events'
import { Agent, createServer, get } from 'node:http'
import { createRequire } from 'node:module'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { mockable } from 'ts-mockable'
import { assertCalled, bind, callCount, enterScope, isolated, mock, MOCKED, scopeToken, share } from 'ts-mockable/test'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import * as Users from './app/users.ts'
import { failureOf } from './failure.ts'

const { count, find } = mockable(Users)
const require = createRequire(import.meta.url)

test('the CommonJS copy of the package shares one store with this one', () => {
  const commonJs = require('ts-mockable/test')
  expect(commonJs.mock).not.toBe(mock)
  commonJs.mock(Users, 'count', commonJs.returns(7)).mock('find')
  expect([count(), find({ a: 1 })]).toEqual([7, MOCKED])
  assertCalled(Users, 'find', { args: [{ a: commonJs._ }] })
  expect(commonJs.isolated(() => callCount(Users, 'count'))).toBe(0)
})

test('an untransformed marker throws inside a test', () => {
  const markers = require(['ts', 'mockable'].join('-'))
  expect(() => markers.mockable(Users)).toThrow('without being transformed')
  expect(markers.defmock(Users)).toThrow('`enable: true`')
})

const withFixture = test.extend({
  // eslint-disable-next-line no-empty-pattern
  counted: async ({}, use) => {
    mock(Users, 'count', 'fixture')
    await use(count())
    assertCalled(Users, 'count', { times: 2 })
  },
})

withFixture.concurrent.for([1, 2])('a fixture shares the scope of its test (%i)', async (_, { counted }) => {
  await sleep(1)
  expect([counted, count()]).toEqual(['fixture', 'fixture'])
})

describe('a test that times out and is retried', () => {
  let attempts = 0
  const retried = new EventEmitter()
  let late

  test(
    'counts only its own calls, and the first attempt cannot reach the real function',
    { retry: 1, timeout: 1000 },
    async () => {
      mock(Users, 'count', ++attempts)
      if (attempts === 1) return (late = once(retried, 'start').then(() => failureOf(count)))
      retried.emit('start')
      expect((await late).message).toMatch(/count was reached from test "counts only its own calls.*has finished/)
      expect([count(), callCount(Users, 'count')]).toEqual([2, 1])
    },
  )
})

describe('one keep-alive connection to a server from beforeAll', () => {
  const agent = new Agent({ keepAlive: true, maxSockets: 1 })
  const server = createServer((request, response) => {
    const answer = () => sleep(2).then(() => response.end(`${count()} ${request.socket.remotePort}`))
    return request.headers.token ? enterScope(request.headers.token, answer) : answer()
  })
  const ports = new Set()
  async function ask(headers) {
    const [response] = await once(get({ host: '127.0.0.1', port: server.address().port, agent, headers }), 'response')
    const [answer, port] = (await text(response)).split(' ')
    ports.add(port)
    return answer
  }

  beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'))
  afterAll(() => {
    agent.destroy()
    server.close()
    expect(ports.size).toBe(1)
  })

  test.concurrent.each(['a', 'b', 'c'])('gives test %s its own mock with a token or without', async (name) => {
    mock(Users, 'count', name)
    for (let round = 0; round < 3; round++)
      expect([await ask({ token: scopeToken() }), await ask({})]).toEqual([name, name])
    assertCalled(Users, 'count', { times: 6 })
  })

  test('just works for a test that is not concurrent', async () => {
    mock(Users, 'count', 'alone')
    expect(await ask({})).toBe('alone')
  })
})

test('a token goes stale with its scope', () => {
  const token = isolated(scopeToken)
  expect(() => enterScope(token, count)).toThrow(/is stale.*take a new scopeToken\(\)/)
  expect(scopeToken()).toBe(scopeToken())
})

test.concurrent('share is refused in a concurrent test', () => {
  expect(share).toThrow(/it is concurrent.*bind\(\) or scopeToken\(\)/)
})

test('mocking from a scope that has ended is refused', () => {
  expect(isolated(() => bind(() => mock(Users, 'count', 1)))).toThrow('which has finished')
})

test('ended scopes free their arguments and answers, even while a timer keeps them alive', async () => {
  const refs = []
  const timers = []
  for (let index = 0; index < 2000; index++) {
    isolated(() => {
      const [argument, answer] = [new Array(1000).fill(index), new Map()]
      refs.push(new WeakRef(argument), new WeakRef(answer))
      mock(Users, 'find', answer)
      find(argument)
      if (index % 100 === 0) timers.push(setInterval(Date.now, 60_000))
    })
  }
  await sleep(1)
  globalThis.gc()
  const alive = refs.filter((ref) => ref.deref()).length
  timers.forEach(clearInterval)
  expect(alive).toBe(0)
})
