/** Tells of a pattern in `auto` that matches no file, which would otherwise mark nothing in silence. */
import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import picomatch from 'picomatch'
import { stampOf } from './disk.js'
import { compilePattern, type Pattern } from './selection.js'
import type { Workspace } from './workspace.js'

const asked = new Set<string>()

/**
 * A warning and no error, since projects that share a config may each use only some of its patterns.
 * `isWorker`: our parent process runs several like us, of which one should speak.
 */
export function warnOfIdlePatterns(workspace: Workspace, isWorker = false): void {
  const { settings, root, cache } = workspace
  if (!settings.enable || settings.auto.length === 0) return
  const slot = ['idle patterns', root, ...settings.auto.map(String)]
  if (asked.has(slot.join())) return
  asked.add(slot.join())
  const pid = isWorker ? process.ppid : process.pid
  // A container gives every run the same process id.
  const run = [pid, stampOf(`/proc/${pid}`)]
  if (cache.read(slot, run)) return
  cache.write(slot, run, true)
  for (const pattern of settings.auto) {
    const isGlob = typeof pattern === 'string'
    if ((isGlob && pattern.startsWith('!')) || matchesAFile(pattern, workspace)) continue
    const fix = isGlob
      ? 'Write it relative to that root, or as an absolute path; a project that inherits a config has its own root.'
      : 'It is tried on absolute paths with forward slashes. Mend it, or remove it.'
    const shown = isGlob ? JSON.stringify(pattern) : String(pattern)
    console.warn(
      `ts-mockable: the \`auto\` pattern ${shown} matches no script from the root ${root}, so it marks nothing. ${fix}`,
    )
  }
}

/** Breadth first, from the pattern's fixed part, and only as far as the first match. */
function matchesAFile(pattern: Pattern, workspace: Workspace): boolean {
  const { root } = workspace
  const isMatch = compilePattern(pattern, root)
  const entersPackages = String(pattern).includes('node_modules')
  const isAnywhere = typeof pattern !== 'string' || pattern.startsWith('**')
  const starts = isAnywhere
    ? [root, repositoryOf(root)]
    : [resolve(root, pattern), resolve(root, picomatch.scan(pattern).base)]
  const seen = new Set<string>()
  for (const start of starts) {
    const queue = [start]
    for (const next of queue) {
      try {
        // Hosts hand over real paths.
        const path = realpathSync.native(next)
        if (seen.has(path)) continue
        seen.add(path)
        if (statSync(path).isFile()) {
          if (workspace.isSource(path) && isMatch(path)) return true
          continue
        }
        for (const entry of readdirSync(path, { withFileTypes: true })) {
          if (entry.name === '.git' || (entry.name === 'node_modules' && !entersPackages)) continue
          const child = join(path, entry.name)
          if (entry.isDirectory() || (entersPackages && entry.isSymbolicLink())) queue.push(child)
          else if (workspace.isSource(child) && isMatch(child)) return true
        }
      } catch {
        // What is absent or unreadable holds no match.
      }
    }
  }
  return false
}

/** The outermost package around `root`: a pattern for anywhere may mean a sibling, or a hoisted dependency. */
function repositoryOf(root: string): string {
  let top = root
  for (let at = root; !existsSync(join(at, '.git')) && dirname(at) !== at;) {
    at = dirname(at)
    if (existsSync(join(at, 'package.json'))) top = at
  }
  return top
}
