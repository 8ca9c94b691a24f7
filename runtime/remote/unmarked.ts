/** Finds code with no marker that uses a remote member. The other process's modules cannot be listed, so the source stands for them. */
import { askSourceReader } from '../base/libraries.js'
import { shared } from '../base/store.js'
import type { Modules } from '../misses/modules.js'
import { findUnmarkedUse } from '../misses/unmarked.js'
import type { Scope } from '../scope/scope.js'
import type { Place } from '../wire/messages.js'
import { canonical, isFile, isPackage, resolveModule, rootOf } from '../wire/places.js'
import { factsOf, isAutoMarked } from './facts.js'
import { projectRoots } from './link.js'
import { memberAt, targetAt } from './targets.js'

const filesByRoot = shared('files of projects', () => new Map<string, string[]>())

function filesAt(root: string): string[] {
  try {
    if (!filesByRoot.has(root))
      filesByRoot.set(
        root,
        askSourceReader((reader) => reader.sourceFiles(root)),
      )
  } catch {
    // A tsconfig that cannot be read is the build's to report.
    filesByRoot.set(root, [])
  }
  return filesByRoot.get(root) as string[]
}

export function findUnmarked(scope: Scope, place: Place): string | undefined {
  const [id] = place
  const { hasPackages, autoPaths } = factsOf.of(scope)
  // A global or a built-in then needs no marker. And what lies outside `auto`, such as a script, is sure to use some.
  if (!isFile(id) && !isPackage(id) && (hasPackages || autoPaths.size > 0)) return undefined
  const [root = process.cwd()] = isFile(id) ? [rootOf(id)] : projectRoots
  const modules: Modules = {
    root,
    testFile: '',
    files: () => filesAt(root),
    isAutoMarked: (file) => isAutoMarked(scope, file),
    imported(specifier, importer) {
      const module = resolveModule(specifier, importer)
      return module === undefined ? undefined : { exports: targetAt(canonical([module])) }
    },
  }
  const { holder, key } = memberAt(place)
  return findUnmarkedUse(modules, { target: holder, key: key as string })
}
