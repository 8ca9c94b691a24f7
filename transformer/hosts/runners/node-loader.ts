/** What `register` does to a file, for both of Node's module systems. */
import { readFileSync } from 'node:fs'
import Module, { type LoadFnOutput, type ResolveHookContext } from 'node:module'
import { dirname, join, sep } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { readOptions } from '../../options.js'
import { findUp, PACKAGE_ROOT, readText } from '../../project/disk.js'
import { warnOfIdlePatterns } from '../../project/idle-patterns.js'
import { isInPackage, isScript } from '../../project/selection.js'
import { pluginOptions, type Tsconfig } from '../../project/tsconfig.js'
import { Workspace } from '../../project/workspace.js'
import { TextRoute } from '../../text-route.js'
import { compile, type Format } from './compile.js'
import { splitInlineMap, withInlineMap } from '../../source-maps.js'
import { warnOfUnseenImports } from './required-modules.js'
import type { resolveSource } from './sources.js'

const OUR_FILES = join(PACKAGE_ROOT, 'dist') + sep

let route: TextRoute | undefined

/** Node has no config file to hold options, so they come from the tsconfig's `plugins` entry, with `enable` on. */
export function getRoute(): TextRoute {
  if (route) return route
  const root = findUp(process.cwd(), 'tsconfig.json')
  route = new TextRoute({ ...readOptions(root && optionsIn(root)), enable: true }, root ?? process.cwd())
  warnOfIdlePatterns(route.project, 'NODE_TEST_CONTEXT' in process.env)
  return route
}

function optionsIn(root: string): object {
  const path = join(root, 'tsconfig.json')
  if (!/ts-mockable|"extends"/.test(readFileSync(path, 'utf8'))) return {}
  const workspace = new Workspace(readOptions(), root, path)
  return workspace.fromTsconfig('options', path, () => pluginOptions(workspace.tsconfigs.all()[0] as Tsconfig))
}

const needsCompiling = (file: string): boolean => isScript(file) && /\.([cm]?ts|[jt]sx)$/.test(file)

function mayChange(file: string): boolean {
  if (!isScript(file) || file.startsWith(OUR_FILES)) return false
  return needsCompiling(file) || !isInPackage(file) || getRoute().project.isSelected(file)
}

export function formatOf(file: string): Format {
  if (/\.[cm][jt]s$/.test(file)) return /\.m[jt]s$/.test(file) ? 'module' : 'commonjs'
  const home = findUp(dirname(file), 'package.json')
  const { type } = home ? (JSON.parse(readFileSync(join(home, 'package.json'), 'utf8')) as { type?: string }) : {}
  return type === 'module' ? 'module' : 'commonjs'
}

/** The code to run, or nothing if the file can run as it is. */
function load(text: string, file: string, format: Format): string | undefined {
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

let isBusy = false

/** For `require`. What is required while we work on a file is the compiler, whatever its name and folder. */
export function requiredCode(file: string): { code: string; format?: Format } | undefined {
  if (isBusy || !mayChange(file)) return undefined
  isBusy = true
  try {
    if (!needsCompiling(file) && !('registerHooks' in Module)) warnOfUnseenImports(getRoute().project, file)
    const code = load(readText(file), file, 'commonjs')
    return code === undefined ? undefined : { code, format: needsCompiling(file) ? 'commonjs' : undefined }
  } finally {
    isBusy = false
  }
}

const fileOf = (url = '') => (url.startsWith('file:') ? fileURLToPath(url) : '')

/** For `import`, of a file that Node cannot load by itself. */
export function compiledImport(url: string): LoadFnOutput | undefined {
  const file = fileOf(url)
  if (!needsCompiling(file)) return undefined
  const format = formatOf(file)
  const code = load(readText(file), file, format) as string
  return { format, source: format === 'module' ? code : handToRequire(code), shortCircuit: true }
}

/**
 * CommonJS that a hook supplies gets an imitation of `require`, with no `cache` and no ES modules. So this has the real
 * loader run the file, as Node does when there is no hook. The code follows only for Node to find the exports' names in,
 * under a name of its own, so that coverage does not count it.
 */
function handToRequire(code: string): string {
  const loading = `require('node:module')._load(__filename, undefined, process.mainModule === module)`
  const unreached = splitInlineMap(code).code.replace(/^#!/, '//')
  return `return ${loading}; {${unreached}\n}\n//# sourceURL=ts-mockable:commonjs\n`
}

/** For `import`, of JavaScript. Plain CommonJS goes on through `require`. */
export function markedImport(url: string, loaded: LoadFnOutput): LoadFnOutput {
  const file = fileOf(url)
  const source = loaded.format === 'module' && mayChange(file) && load(readText(file), file, 'module')
  return source ? { ...loaded, source } : loaded
}

/** For `import`: what one of our ways to resolve makes of it. */
export function urlBy(find: typeof resolveSource, specifier: string, context: ResolveHookContext): string | undefined {
  const importer = fileOf(context.parentURL)
  const found = importer && find(getRoute().project, specifier, importer)
  return found ? pathToFileURL(found).href : undefined
}
