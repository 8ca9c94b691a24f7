/** Node keeps no public list of ES modules, so this asks V8, in this thread, which scripts it has compiled. */
import type { Session } from 'node:inspector'
import { createRequire } from 'node:module'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { builtin } from '../base/builtin.js'
import type { Modules } from '../misses/loaded.js'
import { folderWith } from './folders.js'
import { pickImported } from './specifiers.js'

const HANDOVER = 'ts-mockable/inspected'

export function nodeTestModules(): Modules {
  // The test file, and whatever `--import` or `--require` names.
  const entries = [...process.argv, ...process.execArgv].map((arg) => resolve(arg.replace(/^--[\w-]+=/, '')))
  const root = folderWith('tsconfig.json', process.cwd())
  let scripts: Map<string, string> | undefined
  // Listed once, when first needed, because V8 hashes every script to answer.
  const files = () => [...new Set((scripts ??= listScripts()).values())]
  return {
    root,
    files: () => files().filter((file) => !entries.includes(file)),
    imported(specifier, importer) {
      const file = pickImported(specifier, importer, files())
      if (!file) return undefined
      const required = createRequire(importer).cache[file]
      if (required) return { exports: required.exports as unknown }
      return { declares: (fn) => scripts?.get(scriptIdOf(fn) ?? '') === file }
    },
  }
}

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

function listScripts(): Map<string, string> {
  const scripts = new Map<string, string>()
  inspect((session) => {
    session.on('Debugger.scriptParsed', ({ params: { scriptId, url } }) => {
      if (url.startsWith('file:///')) scripts.set(scriptId, fileURLToPath(url))
    })
    session.post('Debugger.enable')
  })
  return scripts
}

function scriptIdOf(fn: object): string | undefined {
  let scriptId: string | undefined
  Reflect.set(globalThis, HANDOVER, fn)
  inspect((session) =>
    session.post('Runtime.evaluate', { expression: `globalThis['${HANDOVER}']` }, (_, evaluated) =>
      session.post('Runtime.getProperties', { objectId: evaluated?.result.objectId ?? '' }, (_, properties) => {
        const location = properties?.internalProperties?.find(({ name }) => name === '[[FunctionLocation]]')
        scriptId = (location?.value?.value as { scriptId?: string } | undefined)?.scriptId
      }),
    ),
  )
  Reflect.deleteProperty(globalThis, HANDOVER)
  return scriptId
}
