/** Where a site's file lies. Its path starts from the build's root, which the build does not say. */
import { existsSync, realpathSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { rootsAbove } from '../wire/places.js'

/** A framework's own script says nothing of the project. */
function ownRoots(): string[] {
  const script = process.argv[1] ?? ''
  const isOwn = existsSync(script) && !script.includes('node_modules')
  return [...(isOwn ? rootsAbove(dirname(script)).slice(0, 1) : []), process.cwd()]
}

const roots = new Set(ownRoots())
const located = new Map<string, string>()

/** Returns whether any is new. */
export function addRoots(more: readonly string[]): boolean {
  const { size } = roots
  for (const root of more) roots.add(root)
  return roots.size > size
}

export function locate(path: string): string | undefined {
  const file = located.has(path) ? undefined : [...roots].map((root) => resolve(root, path)).find(existsSync)
  if (file) located.set(path, realpathSync(file))
  return located.get(path)
}
