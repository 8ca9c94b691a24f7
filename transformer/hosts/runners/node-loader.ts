/** What `register` does to a file, for both of Node's module systems. */
import { readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { readOptions } from '../../options.js'
import { findUp } from '../../project/disk.js'
import { warnOfIdlePatterns } from '../../project/idle-patterns.js'
import { isInPackage, isScript } from '../../project/selection.js'
import { pluginOptions, readTsconfig } from '../../project/tsconfig.js'
import { TextRoute } from '../../text-route.js'
import { loadCompiler } from '../../typescript.js'
import { compile, type Format } from './compile.js'
import { withInlineMap } from '../../source-maps.js'

let route: TextRoute | undefined

/** Node has no config file to hold options, so they come from the tsconfig's `plugins` entry, with `enable` on. */
export function getRoute(): TextRoute {
  if (route) return route
  const root = findUp(process.cwd(), 'tsconfig.json')
  const path = root && join(root, 'tsconfig.json')
  const options =
    path && /ts-mockable|"extends"/.test(readFileSync(path, 'utf8'))
      ? pluginOptions(readTsconfig(loadCompiler(), path))
      : {}
  route = new TextRoute({ ...readOptions(options), enable: true }, root ?? process.cwd())
  warnOfIdlePatterns(route.project, 'NODE_TEST_CONTEXT' in process.env)
  return route
}

export const needsCompiling = (file: string): boolean => isScript(file) && /\.([cm]?ts|[jt]sx)$/.test(file)

export function mayChange(file: string): boolean {
  return (
    needsCompiling(file) ||
    (isScript(file) &&
      !file.includes('/ts-mockable/dist/') &&
      (!isInPackage(file) || getRoute().project.isSelected(file)))
  )
}

export function formatOf(file: string): Format {
  if (/\.[cm][jt]s$/.test(file)) return /\.m[jt]s$/.test(file) ? 'module' : 'commonjs'
  const home = findUp(dirname(file), 'package.json')
  const { type } = home ? (JSON.parse(readFileSync(join(home, 'package.json'), 'utf8')) as { type?: string }) : {}
  return type === 'module' ? 'module' : 'commonjs'
}

/** The code to run, or nothing if the file can run as it is. */
export function load(text: string, file: string, format: Format): string | undefined {
  const current = getRoute()
  current.refuse(current.entryProblems())
  const marked = current.transformOrThrow(text, file)
  if (!needsCompiling(file)) return marked && withInlineMap(marked.code, marked.map)
  // node:test starts a process for each test file, and each would compile the same modules again.
  const { project } = current
  const [slot, inputs] = [
    ['compile', file],
    [text, marked?.code, format, project.configKey(file)],
  ]
  const known = project.cache.read<string>(slot, inputs)
  if (known) return known
  const { code, map } = compile(project, text, file, format, marked)
  const compiled = withInlineMap(code, map)
  project.cache.write(slot, inputs, compiled)
  return compiled
}
