import { existsSync, readFileSync, rmSync, renameSync } from 'node:fs'
import { basename, dirname, resolve, sep } from 'node:path'
import { plural } from '../../runtime/base/text.js'
import { MARKER_MODULE, RUNTIME_MODULE } from '../../runtime/protocol.js'
import { chainMaps, splitInlineMap, withInlineMap } from '../source-maps.js'
import { readOptions } from '../options.js'
import { formatProblems, problemIn, type Problem } from '../problems.js'
import { writeWhole } from '../project/disk.js'
import { TextRoute, type Output } from '../text-route.js'
import { findTraces } from './traces.js'
import { notBuilt, readBuild } from './usage.js'

interface Rewrite {
  readonly file: string
  readonly code: string
  readonly map?: { path: string; text: string }
}

/** Where a new map waits while its script is replaced. A run that was stopped in between is finished by the next. */
const waiting = (map: string) => `${map}.erased`

export function run(args: string[]): number {
  const { given, directory, scripts: files } = readBuild('erase', args)
  if (files.length === 0) throw notBuilt(given)
  const route = new TextRoute(readOptions(), directory)
  const problems: Problem[] = []
  const rewrites: Rewrite[] = []
  for (const file of files) {
    const bytes = readFileSync(file)
    const text = bytes.toString()
    const { output, problems: found, markers } = route.analyse(text, file)
    problems.push(...(found.length > 0 ? found : beyondErasing(file, output?.code ?? text)))
    const mapPath = mapFileOf(text, file, directory)
    if (!output) {
      if (mapPath && found.length === 0 && existsSync(waiting(mapPath))) renameSync(waiting(mapPath), mapPath)
    } else if (!Buffer.from(text).equals(bytes) || hasSyntaxErrors(markers?.imports[0]?.getSourceFile())) {
      problems.push(
        problemIn(
          file,
          'unreadable',
          'This file is not valid UTF-8 JavaScript, so rewriting it could damage it. Build it again.',
        ),
      )
    } else {
      try {
        rewrites.push(rewrite(file, output, mapPath))
      } catch (error) {
        problems.push(
          problemIn(
            mapPath ?? file,
            'unreadable',
            `This source map cannot be read (${(error as Error).message}). Build it again, or delete it.`,
          ),
        )
      }
    }
  }
  if (problems.length > 0) {
    console.error(`${formatProblems(problems, process.cwd())}\nNo file was changed.`)
    return 1
  }
  for (const { file, code, map } of rewrites) {
    if (map) writeWhole(waiting(map.path), map.text, 'erase')
    try {
      writeWhole(file, code, 'erase')
    } catch (error) {
      if (map) rmSync(waiting(map.path))
      throw error
    }
    if (map) renameSync(waiting(map.path), map.path)
  }
  console.log(`Erased the markers from ${rewrites.length} of ${plural(files.length, 'file')}.`)
  return 0
}

/** What would still be there afterwards. A compiled test may import the test API: nothing loads it. */
function beyondErasing(file: string, erased: string): Problem[] {
  const trace = findTraces(file, erased).find(
    ({ specifier = MARKER_MODULE }) => specifier === MARKER_MODULE || specifier === RUNTIME_MODULE,
  )
  if (!trace) return []
  const message =
    trace.specifier === RUNTIME_MODULE
      ? 'This file comes from a test build, which cannot be undone. Build it again with `enable` off.'
      : `This file ${trace.specifier ? 'loads ts-mockable as a bundler would' : 'has ts-mockable bundled in'}, so its markers cannot be ` +
        'found, and its global mocks would ship. Add the ts-mockable plugin to the bundler, or run `erase` on the output of tsc and bundle that.'
  return [{ ...problemIn(file, 'notErased', message), line: trace.line, column: trace.column }]
}

function hasSyntaxErrors(file: object | undefined): boolean {
  return ((file as { parseDiagnostics?: unknown[] } | undefined)?.parseDiagnostics?.length ?? 0) > 0
}

function rewrite(file: string, output: Output, mapPath: string | undefined): Rewrite {
  const chain = (earlier: string) => ({ ...chainMaps(output.map, earlier), file: basename(file) })
  const { code, map } = splitInlineMap(output.code)
  if (map) return { file, code: withInlineMap(code, chain(map)) }
  if (!mapPath || !existsSync(mapPath)) return { file, code }
  return { file, code, map: { path: mapPath, text: JSON.stringify(chain(readFileSync(mapPath, 'utf8'))) } }
}

/** The map that a script names, or has beside it. One outside the directory is not ours to change. */
function mapFileOf(text: string, file: string, directory: string): string | undefined {
  const url = /\/\/# sourceMappingURL=(.+?)\s*$/.exec(text.slice(-2000))?.[1]
  const candidates = url
    ? [url, url.replace(/(%[\da-f]{2})+/gi, (escaped) => Buffer.from(escaped.replaceAll('%', ''), 'hex').toString())]
    : []
  const paths = [
    ...candidates.filter((name) => name.length < 255).map((name) => resolve(dirname(file), name)),
    `${file}.map`,
  ]
  return paths.find((path) => path.startsWith(directory + sep) && existsSync(path))
}
