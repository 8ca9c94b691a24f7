/** Tells of a pattern in `auto` that matches no file, or files that this host cannot mark. Neither would show otherwise. */
import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs'
import { dirname, extname, join, resolve } from 'node:path'
import picomatch from 'picomatch'
import { displayPath } from '../problems.js'
import { stampOf } from './disk.js'
import { compilePattern, createSelection, isComponent, isNegated, mentionsPackages, type Pattern } from './selection.js'
import type { Workspace } from './workspace.js'

/** Code in a language that no host of ours reads. */
const UNREAD = /\.(astro|marko|riot|gjs|gts|coffee|civet|imba)$/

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
  if (!cache.claim(slot, run)) return
  const patterns = settings.auto.filter((pattern) => !isNegated(pattern))
  warnOfPassedFiles(workspace, patterns)
  for (const pattern of patterns) {
    if (firstMatch(pattern, root, (file) => workspace.isSource(file) || UNREAD.test(file))) continue
    const isGlob = typeof pattern === 'string'
    const fix = isGlob
      ? 'Write it relative to that root, or as an absolute path; a project that inherits a config has its own root.'
      : 'It is tried on absolute paths with forward slashes. Mend it, or remove it.'
    const shown = isGlob ? JSON.stringify(pattern) : String(pattern)
    console.warn(
      `ts-mockable: the \`auto\` pattern ${shown} matches no script from the root ${root}, so it marks nothing. ${fix}`,
    )
  }
}

function warnOfPassedFiles({ settings, root, readsComponents }: Workspace, patterns: Pattern[]): void {
  const selection = createSelection(settings, root)
  const isUnmarkable = (file: string) => UNREAD.test(file) || (!readsComponents && isComponent(file))
  const isPassedBy = (file: string) =>
    isUnmarkable(file) && selection.isAuto(file, () => false) && !selection.isExcluded(file)
  // To find none, a pattern for packages might have to list them all.
  for (const pattern of patterns.filter((pattern) => !mentionsPackages(pattern))) {
    const file = firstMatch(pattern, root, isPassedBy)
    if (!file) continue
    const [path, kind] = [displayPath(root, file), extname(file)]
    const cause = isComponent(file)
      ? `the component ${path}, but components are marked only under Vite and Vitest, so mocks do not reach the calls in it. ` +
        'Run their tests under Vitest; or move'
      : `${path}, but ts-mockable cannot read ${kind} files, so mocks do not reach the calls in it. Move`
    console.warn(
      `ts-mockable: \`auto\` includes ${cause} those calls into scripts, and add "!**/*${kind}" to \`auto\`.`,
    )
    return
  }
}

/** Breadth first, from the pattern's fixed part, and no further than it must. */
export function firstMatch(pattern: Pattern, root: string, isWanted: (file: string) => boolean): string | undefined {
  const isMatch = compilePattern(pattern, root)
  const entersPackages = mentionsPackages(pattern)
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
          if (isWanted(path) && isMatch(path)) return path
          continue
        }
        for (const entry of readdirSync(path, { withFileTypes: true })) {
          if (entry.name === '.git' || (entry.name === 'node_modules' && !entersPackages)) continue
          const child = join(path, entry.name)
          if (entry.isDirectory() || (entersPackages && entry.isSymbolicLink())) queue.push(child)
          else if (isWanted(child) && isMatch(child)) return child
        }
      } catch {
        // What is absent or unreadable holds no match.
      }
    }
  }
  return undefined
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
