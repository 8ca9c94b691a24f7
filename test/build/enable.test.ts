import { beforeAll, describe, expect, test } from 'vitest'
import { BUILD_HOSTS, projectFor } from '../support/hosts.ts'
import { expected, formFiles, MOCKS } from './forms.ts'

const MAIN = `
import os from 'os'
import { isolated, mock } from 'ts-mockable/test'
import * as Lib from './lib.js'

const withMocks = () => { ${MOCKS}; return runAll() }
void (async () => {
  console.log(JSON.stringify({ outside: await runAll(), mocked: await isolated(withMocks), after: await isolated(runAll) }))
})()`

describe.each(BUILD_HOSTS)('a test build under $name', (host) => {
  let results

  beforeAll(async () => {
    const app = projectFor(host, formFiles('marked', host, MAIN), { enable: true })
    await app.ok(host.command)
    results = JSON.parse(await app.ok(`node ${host.main}`))
  })

  test('uses the global mock or the original outside any scope', () => {
    expect(results.outside).toEqual(expected('faked'))
  })

  test('lets a mock answer each form', () => {
    expect(results.mocked).toEqual(expected('mocked'))
  })

  test('leaves no mock behind for the next scope', () => {
    expect(results.after).toEqual(expected('faked'))
  })
})
