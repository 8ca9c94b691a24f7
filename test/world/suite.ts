// 200 concurrent tests, each with a clock, an environment, a file system and requests of its own. Any runner can run it.
import assert from 'node:assert'
import { once } from 'node:events'
import fs from 'node:fs'
import http from 'node:http'
import { json } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { memfs } from 'memfs'
import { assertCalled, clock, configure, fake, mock } from 'ts-mockable/test'
import { later, server } from './app/shop.js'

const COUNT = 200
const BODY = 'x'.repeat(100_000)
const equal = (actual, expected) => assert.strictEqual(JSON.stringify(actual), JSON.stringify(expected))

export function worldTests({ beforeAll, afterAll, together }) {
  const agent = new http.Agent({ keepAlive: true, maxSockets: 4 })
  const url = () => `http://127.0.0.1:${server.address().port}`
  const clients = [
    async () => (await fetch(url(), { method: 'POST', body: BODY })).json(),
    async () => {
      const request = http.request(url(), { method: 'POST', agent })
      request.write(BODY, () => request.end())
      return json((await once(request, 'response'))[0])
    },
  ]
  let [running, mostAtOnce] = [0, 0]

  beforeAll(async () => {
    configure({ warnings: 'fail' })
    await once(server.listen(0, '127.0.0.1'), 'listening')
  })
  afterAll(() => {
    agent.destroy()
    server.close()
    server.closeAllConnections()
    assert.ok(mostAtOnce > COUNT / 2, `Only ${mostAtOnce} tests ran at once.`)
  })

  together('a world of its own', (test) => {
    for (let index = 0; index < COUNT; index++) {
      // Shuffled, and each starts its work at another time.
      const number = (index * 77) % COUNT
      test(`test ${number}`, async () => {
        mostAtOnce = Math.max(mostAtOnce, ++running)
        const [tier, file] = [`tier ${number}`, `file ${number}`]
        const time = clock({ now: number * 1000 })
        mock(process.env, 'SHOP_TIER', tier)
        fake(fs, memfs({ '/nowhere/shop.txt': file }).fs, { loose: true })
        await sleep(100 + ((number * 13) % 50))

        const waited = later(number + 1)
        await time.runAll()
        const world = { now: number * 1001 + 1, tier, file }
        equal(await waited, world)
        for (const send of clients) equal(await send(), { ...world, size: BODY.length })
        assertCalled(fs.promises, 'readFile', { times: 3 })
        equal([process.env.SHOP_TIER, fs.existsSync('/nowhere'), Date.now() > 1e12], [undefined, false, true])
        running--
      })
    }
  })
}
