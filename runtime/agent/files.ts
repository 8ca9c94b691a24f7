/** Where a site's file lies. Its path starts from the build's root, which the build does not say. */
import { existsSync, realpathSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { built } from '../objects/files.js'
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

/** The root from which the path leads to a file. */
const rootFor = (path: string): string | undefined => [...roots].find((root) => existsSync(resolve(root, path)))

export function locate(path: string): string | undefined {
  const root = located.has(path) ? undefined : rootFor(path)
  if (root) located.set(path, realpathSync(resolve(root, path)))
  return located.get(path)
}

/** The paths within which each build's `auto` matches, by one of its files. */
export const autoPaths = new Map<string, { file: string; paths: string[] }>()

export function noteAutoPaths(file: string): void {
  const paths = built.records.findLast(({ path }) => path === file)?.autoPaths
  if (paths) autoPaths.set(paths.join(), { file, paths })
}

export const locateAutoPaths = (): string[] =>
  [...autoPaths.values()].flatMap(({ file, paths }) => {
    const root = rootFor(file)
    return root ? paths.map((path) => resolve(realpathSync(root), path)) : []
  })
