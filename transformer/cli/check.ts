import { statSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { plural } from '../../runtime/base/text.js'
import type { Marker } from '../analysis/markers.js'
import { describePath } from '../analysis/usage.js'
import { readOptions } from '../options.js'
import { displayPath, formatProblems, positionOf, type Problem } from '../problems.js'
import { findUp, readText } from '../project/disk.js'
import { isComponent, isScript } from '../project/selection.js'
import { pluginOptions, readTsconfig } from '../project/tsconfig.js'
import { TextRoute } from '../text-route.js'
import { loadCompiler } from '../typescript.js'
import { UsageError } from './usage.js'

const OPTIONS = {
  project: { type: 'string', short: 'p' },
  list: { type: 'boolean' },
  json: { type: 'boolean' },
} as const

export function run(args: string[]): number {
  const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true })
  const named = positionals.map(requireSource)
  const tsconfig = findTsconfig(values.project, named.length > 0)
  const options = tsconfig ? pluginOptions(readTsconfig(loadCompiler(), tsconfig)) : {}
  const settings = { ...readOptions(options), enable: false, check: true }
  const route = new TextRoute(settings, tsconfig ? dirname(tsconfig) : process.cwd(), values.project && tsconfig)
  route.project.readsComponents = true
  const files = new Set(
    named.length > 0
      ? named
      : route.project.tsconfigs
          .all()
          .flatMap(({ fileNames, components }) => [...fileNames.filter(isScript), ...components()]),
  )
  if (files.size === 0)
    throw new UsageError(`${tsconfig} includes no source files. Check its "include", or name the files.`)

  const problems: Problem[] = [...route.checker.checkEntries(false)]
  const sites: ReturnType<typeof describeSite>[] = []
  for (const file of files) {
    const text = readText(file)
    const result = route.analyse(text, file)
    problems.push(...result.problems, ...route.checkGlobalMocks(text, file))
    sites.push(...(result.markers?.markers ?? []).map(describeSite))
  }

  const cwd = process.cwd()
  if (values.json) {
    const listed = problems.map((problem) => ({
      ...problem,
      code: `TSM${problem.code}`,
      file: displayPath(cwd, problem.file),
    }))
    console.log(JSON.stringify({ problems: listed, ...(values.list && { sites }) }, null, 2))
  } else {
    for (const { file, line, column, member, by } of values.list ? sites : [])
      console.log(`${file}:${line}:${column}  ${member}${by ? `  by ${by}` : ''}`)
    if (problems.length > 0) console.error(formatProblems(problems, cwd))
    else console.log(`No problems: ${plural(sites.length, 'call site')} in ${plural(files.size, 'file')}.`)
  }
  return problems.length > 0 ? 1 : 0
}

function describeSite({ node, definition: { target, by }, usage }: Marker) {
  const file = displayPath(process.cwd(), node.getSourceFile().fileName)
  const oneLine = (text: string) => text.replace(/\s+/g, ' ').slice(0, 60)
  const member = describePath(loadCompiler(), target, usage.accesses) ?? oneLine(usage.end.getText())
  return { file, ...positionOf(node), member, by: by ? oneLine(by.getText()) : null }
}

function requireSource(path: string): string {
  if (statSync(path, { throwIfNoEntry: false })?.isFile() && (isScript(path) || isComponent(path))) return resolve(path)
  throw new UsageError(
    `${JSON.stringify(path)} is not a TypeScript or JavaScript source file, or a component. For a project, use -p.`,
  )
}

function findTsconfig(given: string | undefined, isOptional: boolean): string | undefined {
  if (given !== undefined) {
    const path = resolve(given, statSync(given, { throwIfNoEntry: false })?.isDirectory() ? 'tsconfig.json' : '')
    if (statSync(path, { throwIfNoEntry: false })?.isFile()) return path
    throw new UsageError(`there is no ${path}. Give -p a tsconfig, or a directory that has one.`)
  }
  const home = findUp(process.cwd(), 'tsconfig.json')
  if (!home && !isOptional)
    throw new UsageError('found no tsconfig.json here or above. Name one with -p, or name the files to check.')
  return home && join(home, 'tsconfig.json')
}
