import { plural } from '../../runtime/base/text.js'
import { displayPath } from '../problems.js'
import { readText } from '../project/disk.js'
import { isScript } from '../project/selection.js'
import { inlineScripts, isPage } from './pages.js'
import { findTraces, type Trace } from './traces.js'
import { notBuilt, readBuild } from './usage.js'

function tracesIn(file: string): Trace[] {
  if (!isPage(file)) return findTraces(file, readText(file))
  return inlineScripts(readText(file)).flatMap(({ code, linesBefore }) =>
    findTraces(`${file}.js`, code).map((trace) => ({ ...trace, line: trace.line + linesBefore })),
  )
}

export function run(args: string[]): number {
  const { given, all, scripts } = readBuild('verify', args)
  // An empty folder, or one of TypeScript, must not pass for a clean build.
  if (scripts.length === 0 && (all.length === 0 || all.some(isScript))) throw notBuilt(given)
  const files = [...scripts, ...all.filter((file) => isPage(file) && inlineScripts(readText(file)).length > 0)]
  if (files.length === 0) {
    console.log(
      `Found nothing to check: no JavaScript in the ${plural(all.length, 'file')} of ${JSON.stringify(given)}.`,
    )
    return 0
  }
  const findings = files.flatMap((file) => {
    const [trace] = tracesIn(file)
    if (!trace) return []
    const what = trace.specifier
      ? `imports ${JSON.stringify(trace.specifier)}`
      : 'has a marker or the test runtime bundled in'
    return `${displayPath(process.cwd(), file)}:${trace.line}  ${what}`
  })
  if (findings.length === 0) {
    console.log(`Clean: no marker and no test runtime in ${plural(files.length, 'file')}.`)
    return 0
  }
  const fix =
    'Build with the ts-mockable plugin and `enable` off, or run `ts-mockable erase` on the output of tsc. Keep test files out of the build.'
  console.error(
    `ts-mockable found test code in ${plural(findings.length, 'file')}:\n\n${findings.join('\n')}\n\n${fix}`,
  )
  return 1
}
