/** `node --import ts-mockable/agent`: lets tests in other processes reach a test build in this one. It listens on nothing. */
import { AsyncLocalStorage } from 'node:async_hooks'
import { writeSync } from 'node:fs'
import { AGENT, findAgent, type Agent } from '../base/agent.js'
import { slots } from '../base/slots.js'
import { generated } from '../calls/generated.js'
import { realCalls } from '../misses/real-calls.js'
import { built } from '../objects/files.js'
import { fillUsualSlots, turnOn } from '../packages/option.js'
import { fillRealm } from '../packages/realms.js'
import { endScope, openScope } from '../scope/lifecycle.js'
import { links } from '../scope/links.js'
import { HOME_VARIABLE, SCOPE_VARIABLE } from '../wire/folder.js'
import { noticeKeptData } from './caches.js'
import { addRealm, noteLoaded, noteTarget } from './copies.js'
import { noteAutoPaths } from './files.js'
import { followRequests, surviveFaults } from './http.js'
import { searchAgain } from './members.js'
import { followScopes, live, mirrorFor, mirrorOf } from './mirrors.js'
import { followOnward } from './onward.js'
import { AGENT_ID } from './reporter.js'
import { onRealCall } from './strays.js'

const agent: Agent = {
  join(globals) {
    built.isLoaded = true
    fillRealm(globals)
    addRealm(globals)
    return generated
  },
  turnOnPackages: (except) => slots.isOn || (turnOn(except), searchAgain()),
}

function start(): void {
  for (const holder of [globalThis, AsyncLocalStorage]) Object.defineProperty(holder, AGENT, { value: agent })
  links.met = noteTarget
  links.loaded = (path) => (noteLoaded(path), noteAutoPaths(path))
  realCalls.listener = onRealCall
  for (const { path } of built.records) links.loaded(path)
  // A bundle's imports of packages are hoisted above whatever code of ours it has, and they keep what they find.
  fillUsualSlots()
  fillRealm(globalThis)
  followScopes()
  followRequests()
  followOnward()
  // Until a first scope has opened, each call would be noted as one that a test file makes as it loads.
  endScope(openScope('block', 'the agent', undefined))
  noticeKeptData((scope) => mirrorOf(scope)?.reporter)
  surviveFaults()
  process.on('exit', () => {
    for (const { reporter } of live.values()) {
      reporter.announceBuild()
      reporter.report({ kind: 'exit', agent: AGENT_ID })
    }
  })
  const token = process.env[SCOPE_VARIABLE]
  if (token === undefined || mirrorFor(token, process.env[HOME_VARIABLE] ?? '')) return
  writeSync(
    2,
    `ts-mockable: ${SCOPE_VARIABLE} has a token that no running test owns, so the program was not started. ` +
      'Call scopeEnv() in the test or hook that starts it, and await the process there.\n',
  )
  process.exit(1)
}

// Both `--import` and `scopeEnv()` may have named it.
if (!findAgent()) start()
