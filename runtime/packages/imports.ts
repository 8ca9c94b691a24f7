/** An ES module that imports a built-in's members by name has copies of them, which must follow when a slot is filled. */
import type { SyntheticModule } from 'node:vm'
import { misuse } from '../base/errors.js'
import type { Members } from '../objects/members.js'

const { isBuiltin, syncBuiltinESMExports } = process.getBuiltinModule('node:module')

interface Executor {
  cjs?: { moduleCache?: Map<string, SyntheticModule> }
}

/** Not a public API, so any part may be missing. */
const vitest = globalThis as {
  __vitest_worker__?: { ctx?: { pool?: string } }
  __vitest_vm_context__?: { externalModulesExecutor?: Executor }
  /** Vitest 3. */
  __vitest_mocker__?: { executor?: { externalModules?: Executor } }
}

export function updateImports(): void {
  syncBuiltinESMExports()
  if (!vitest.__vitest_worker__?.ctx?.pool?.startsWith('vm')) return
  // These pools wrap each built-in module themselves.
  const executor =
    vitest.__vitest_vm_context__?.externalModulesExecutor ?? vitest.__vitest_mocker__?.executor?.externalModules
  const modules = executor?.cjs?.moduleCache
  if (!modules)
    throw misuse("The option `packages` cannot reach this Vitest's vm pools. Set `pool` to 'forks' or 'threads'.")
  for (const [id, module] of modules) {
    if (!isBuiltin(id) || module.status !== 'evaluated' || id.endsWith('module')) continue
    const { default: exports, ...named } = module.namespace as { default: Members }
    for (const [key, value] of Object.entries(named))
      if (typeof value === 'function') module.setExport(key, exports[key])
  }
}
