/** Reads the graph of Vite's module runner, which a worker keeps across test files when `isolate` is off. */
import { builtin } from '../base/builtin.js'
import type { Modules } from '../misses/modules.js'
import { pickImported } from './specifiers.js'

interface ModuleNode {
  file: string
  /** The ids of what it has imported so far, statically or not. */
  imports?: Set<string>
  exports?: unknown
  evaluated?: boolean
}

/** Not a public API, so any part may be missing. */
interface WorkerState {
  config?: { root?: string; isolate?: boolean; setupFiles?: string[]; sequence?: { hooks?: string } }
  evaluatedModules?: { idToModuleMap?: Map<string, ModuleNode>; fileToModulesMap?: Map<string, Set<ModuleNode>> }
  /** Vitest 3's graph, by id. */
  moduleCache?: Map<string, Omit<ModuleNode, 'file'>>
}

export const workerState = (): WorkerState =>
  (globalThis as { __vitest_worker__?: WorkerState }).__vitest_worker__ ?? {}

interface Graph {
  withId(id: string): ModuleNode | undefined
  ofFile(file: string): ModuleNode[]
}

function graphOf({ evaluatedModules, moduleCache }: WorkerState): Graph | undefined {
  const { idToModuleMap: byId, fileToModulesMap: byFile } = evaluatedModules ?? {}
  if (byId && byFile) return { withId: (id) => byId.get(id), ofFile: (file) => [...(byFile.get(file) ?? [])] }
  if (!moduleCache) return undefined
  const nodes = new WeakMap<object, ModuleNode>()
  function withId(id: string): ModuleNode | undefined {
    // The cache's own `get` adds what it lacks.
    const entry = Map.prototype.get.call(moduleCache, id) as object | undefined
    if (entry && !nodes.has(entry))
      nodes.set(entry, Object.assign(Object.create(entry) as object, { file: fileOf(id) }))
    return entry && nodes.get(entry)
  }
  const fileOf = (id: string) => id.replace(/\?.*/s, '')
  return {
    withId,
    ofFile: (file) =>
      [...moduleCache.keys()].flatMap((id) => (id.startsWith(file) && fileOf(id) === file && withId(id)) || []),
  }
}

export function vitestModules(testFile: string): Modules | undefined {
  const { config } = workerState()
  const graph = graphOf(workerState())
  const [root, paths] = [config?.root, builtin('node:path')]
  if (!root || !paths || !graph?.ofFile(testFile).length) return undefined
  const entries = [testFile, ...(config?.setupFiles ?? [])]
  const nodesOf = (file: string) => graph.ofFile(file.replaceAll('\\', '/'))
  const importsOf = (node: ModuleNode) => [...(node.imports ?? [])].flatMap((id) => graph.withId(id) ?? [])

  /** For each module, how many of its imports have been followed. */
  const followed = new Map(entries.flatMap(nodesOf).map((node) => [node, 0]))
  function reachable(): Map<ModuleNode, number> {
    for (const [node, count] of followed) {
      if (count === node.imports?.size) continue
      const imports = importsOf(node)
      followed.set(node, imports.length)
      for (const next of imports) if (!followed.has(next)) followed.set(next, 0)
    }
    return followed
  }

  return {
    root,
    testFile,
    setupFiles: entries.slice(1),
    // The graph also has modules that `vi.mock` replaced, which never ran, and those that are still loading.
    files: () =>
      [...reachable().keys()]
        .filter(({ file, exports, evaluated }) => exports && evaluated && !entries.includes(file))
        .map(({ file }) => file),
    imported(specifier, importer) {
      const nodes = new Map(
        nodesOf(importer)
          .flatMap(importsOf)
          .map((node) => [node.file, node]),
      )
      return { exports: nodes.get(pickImported(specifier, importer, [...nodes.keys()]) ?? '')?.exports }
    },
    isOnlyForOthers(path) {
      const nodes = nodesOf(paths.resolve(root, path))
      const ours = reachable()
      return nodes.length > 0 && !nodes.some((node) => ours.has(node))
    },
  }
}
