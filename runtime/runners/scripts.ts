/** Asks V8, in this thread, which scripts it has compiled, for a runner that keeps no public list of ES modules. */
import type { Session } from 'node:inspector'
import { fileURLToPath } from 'node:url'
import { runInThisContext } from 'node:vm'
import { builtin } from '../base/builtin.js'
import { AUTO_MARKED } from '../misses/modules.js'

export interface Script {
  readonly file: string
  readonly realm: number
}

const HANDOVER = 'ts-mockable/inspected'

/** A session with its own thread answers before `post` returns. */
function inspect(ask: (session: Session) => void): void {
  let session: Session | undefined
  try {
    const inspector = builtin('node:inspector')
    session = inspector && new inspector.Session()
    session?.connect()
    if (session) ask(session)
  } catch {
    // Node was built without the inspector, or may not use it. Then nothing is known.
  } finally {
    session?.disconnect()
  }
}

/** By id. It is slow, because V8 hashes every script to answer. */
export function listScripts(): Map<string, Script> {
  const scripts = new Map<string, Script>()
  inspect((session) => {
    session.on('Debugger.scriptParsed', ({ params: { scriptId, url, executionContextId: realm } }) => {
      if (url.startsWith('file:///')) scripts.set(scriptId, { file: fileURLToPath(url), realm })
    })
    session.post('Debugger.enable')
  })
  return scripts
}

export function isAutoMarked(file: string, scripts: Map<string, Script> | undefined): boolean {
  const [scriptId] = [...(scripts ?? [])].findLast(([, script]) => script.file === file) ?? []
  let isMarked = false
  if (scriptId === undefined) return false
  inspect((session) => {
    session.post('Debugger.enable')
    session.post('Debugger.getScriptSource', { scriptId }, (_, found) => {
      isMarked = found?.scriptSource.includes(AUTO_MARKED)
    })
  })
  return isMarked
}

export function scriptIdOf(fn: object): string | undefined {
  let scriptId: string | undefined
  // The inspector evaluates in the main realm, which under Jest is not ours.
  const main = runInThisContext('globalThis') as object
  Reflect.set(main, HANDOVER, fn)
  inspect((session) =>
    session.post('Runtime.evaluate', { expression: `globalThis['${HANDOVER}']` }, (_, evaluated) =>
      session.post('Runtime.getProperties', { objectId: evaluated?.result.objectId ?? '' }, (_, properties) => {
        const location = properties?.internalProperties?.find(({ name }) => name === '[[FunctionLocation]]')
        scriptId = (location?.value?.value as { scriptId?: string } | undefined)?.scriptId
      }),
    ),
  )
  Reflect.deleteProperty(main, HANDOVER)
  return scriptId
}
