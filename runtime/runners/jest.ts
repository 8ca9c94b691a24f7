/** A Jest `setupFilesAfterEnv` file. It finds where this version of jest-circus lets us follow the run. */
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { misuse } from '../base/errors.js'
import { shared } from '../base/store.js'
import { isBefore, requireVersion } from '../base/versions.js'
import './jest-packages.js'
import { followJest29, type State } from './jest-29.js'
import { followEvent, type Block, type Event } from './jest-events.js'

const globals = globalThis as Record<symbol, unknown>
const stateKey = Object.getOwnPropertySymbols(globals).find(({ description }) => description === 'JEST_STATE_SYMBOL')
if (!stateKey) throw misuse("ts-mockable/jest/setup needs Jest's default runner, and belongs in `setupFilesAfterEnv`.")
const state = globals[stateKey] as State

const version = circusVersion()
requireVersion('jest', version)

// The preset lists this file, and the user may have too.
shared('jest', () => {
  // From Jest 30 on, jest-circus keeps its handlers here, so that every copy of it shares them.
  const handlers = globals[Symbol.for('EVENT_HANDLERS')] as (typeof followEvent)[] | undefined
  if (!handlers) return followJest29(state)
  // First, so that a failure is in place before Jest's own handlers report the test.
  handlers.unshift(followEvent)
  if (version && isBefore(version, '30.2.0')) handlers.unshift(refuseEarlyStart)
})

/** Jest does not tell a test its version. But its runner has declared the first hook, and Jest notes where. */
function circusVersion(): string | undefined {
  const stack = state.rootDescribeBlock.hooks[0]?.asyncError.stack ?? ''
  const folder = /^\s*at (?:[^(\n]* \()?(.*[\\/]jest-circus)[\\/]build[\\/]/m.exec(stack)?.[1]
  return folder && (JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as { version: string }).version
}

function refuseEarlyStart(event: Event): void {
  if (event.name !== 'test_started' || !event.test.concurrent) return
  for (let block: Block = event.test.parent; block.parent; block = block.parent) {
    if (!block.hooks.some(({ type }) => type === 'beforeAll')) continue
    const message =
      `Jest ${version} starts this concurrent test before the \`beforeAll\` of ${JSON.stringify(block.name)}, so mocks ` +
      'set there would not reach it. Upgrade to Jest 30.2, move the hook to the top of the file, or drop `concurrent`.'
    return void event.test.errors.push(misuse(message))
  }
}
