import { plural } from '../../runtime/base/text.js'
import { displayPath } from '../problems.js'
import { readText } from '../project/disk.js'
import { findTraces } from './traces.js'
import { readBuild } from './usage.js'

export function run(args: string[]): number {
  const { files } = readBuild('verify', args)
  const findings = files.flatMap((file) => {
    const [trace] = findTraces(file, readText(file))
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
