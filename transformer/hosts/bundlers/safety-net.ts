/**
 * The last check of a production build, for every bundler: whatever the reason, code that still imports the marker or the
 * runtime was not erased. A host finds such imports in its own module graph; what they mean is decided here.
 */
import { statSync } from 'node:fs'
import { extname, join, resolve } from 'node:path'
import { MARKER_MODULE, RUNTIME_MODULE } from '../../../runtime/protocol.js'
import { CODES, displayPath, type Position, type Problem } from '../../problems.js'
import { readText } from '../../project/disk.js'
import type { Project } from '../../project/project.js'
import { isInPackage } from '../../project/selection.js'

/** The specifiers that a production build must not import. */
export const GUARDED = new RegExp(`^(${MARKER_MODULE}|${RUNTIME_MODULE})$`)

const IN_DIST = /^(.*)[\\/]dist[\\/](?:esm|cjs)[\\/](.+)$/
const GUARDED_FILES: Record<string, string> = { 'index.js': MARKER_MODULE, 'runtime.js': RUNTIME_MODULE }

/** Whether a file is part of a copy of this package, under whatever name that is installed or linked. */
export function isOurs(path: string): boolean {
  const [, home] = IN_DIST.exec(path) ?? []
  const manifest = home && join(home, 'package.json')
  return !!manifest && isFile(manifest) && new RegExp(`"name":\\s*"${MARKER_MODULE}"`).test(readText(manifest))
}

/** The guarded specifier that a resolved import stands for: itself if it is external, or else by its file. */
export function guardedAs(id: string): string | undefined {
  if (GUARDED.test(id)) return id
  const specifier = GUARDED_FILES[IN_DIST.exec(id)?.[2] ?? '']
  return specifier && isOurs(id) ? specifier : undefined
}

/** An import that is left after every plugin has run. */
export interface Leftover {
  /** The module that has it: a path, with or without a query, or the id of a virtual module. */
  readonly importer: string
  /** As written. One that is not `GUARDED` is ignored. */
  readonly specifier: string
}

export interface Judgement {
  /** These fail the build. */
  readonly problems: Problem[]
  /** Whole messages. */
  readonly warnings: string[]
}

/**
 * A file that already has a problem was left as it is, so a host should report that problem alone.
 * `bypass`: how a file that we would have transformed can get past us in this host, and the fix, as whole sentences.
 */
export function judgeLeftovers(project: Project, leftovers: Iterable<Leftover>, bypass: string): Judgement {
  const judgement: Judgement = { problems: [], warnings: [] }
  if (project.settings.enable) return judgement
  const byFile = new Map<string, string>()
  for (const { importer, specifier } of leftovers) {
    const file = resolve(project.root, importer.replace(/^\0|\?.*/gs, ''))
    if (GUARDED.test(specifier) && byFile.get(file) !== RUNTIME_MODULE) byFile.set(file, specifier)
  }
  for (const [file, specifier] of [...byFile].sort(([a], [b]) => a.localeCompare(b))) {
    const path = displayPath(project.root, file)
    const fact = `still imports "${specifier}" in a production build, so test code may ship with it.`
    const excuse = excuseFor(project, file)
    if (excuse) judgement.warnings.push(`ts-mockable: ${path} ${fact} ${excuse}`)
    else {
      const message = `This file ${fact} ${causeOf(project, file, specifier) ?? bypass}`
      judgement.problems.push({ code: CODES.notErased, file, ...findImport(file, specifier), message })
    }
  }
  return judgement
}

function excuseFor(project: Project, file: string): string | undefined {
  if (project.isExcluded(file)) return 'It is left out by `exclude`. Take it off that list to have it erased.'
  if (!isInPackage(displayPath(project.root, file))) return undefined
  return (
    'It is in a package, which should be published from a production build. Markers in it are erased if a pattern ' +
    'in `include` names it, with "node_modules".'
  )
}

function causeOf(project: Project, file: string, specifier: string): string | undefined {
  if (specifier === RUNTIME_MODULE) {
    return (
      'Only a test build writes that import. Build from the source, and not from the output or the cache of a test ' +
      'build, and check that no other ts-mockable plugin or transformer here has `enable` on.'
    )
  }
  if (!isFile(file)) return 'It is made by a plugin, and is not on disk. Move the marked calls into a .ts or .js file.'
  if (project.isSelected(file)) return undefined
  return project.isSource(file)
    ? 'No pattern in `include` matches it. Add one that does.'
    : `This build does not transform ${extname(file) || 'such'} files. Move the marked calls into a .ts or .js file.`
}

const isFile = (path: string) => !path.includes('\0') && statSync(path, { throwIfNoEntry: false })?.isFile() === true

function findImport(file: string, specifier: string): Position {
  const lines = isFile(file) ? readText(file).split('\n') : []
  const quoted = new RegExp(`["'\`]${specifier}["'\`]`)
  const index = lines.findIndex((line) => quoted.test(line))
  return index < 0 ? { line: 1, column: 1 } : { line: index + 1, column: (lines[index] as string).search(quoted) + 1 }
}
