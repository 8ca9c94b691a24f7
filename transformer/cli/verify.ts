import type ts from 'typescript'
import { plural } from '../../runtime/base/text.js'
import { MARKER_MODULE, STORE_KEY } from '../../runtime/protocol.js'
import { walk } from '../analysis/tree.js'
import { displayPath } from '../problems.js'
import { readText } from '../project/disk.js'
import { loadCompiler, parse } from '../typescript.js'
import { readBuild } from './usage.js'

export function run(args: string[]): number {
  const { files } = readBuild('verify', args)
  const findings = files.flatMap((file) => {
    const text = readText(file)
    const found = text.includes(MARKER_MODULE) ? findTrace(file, text) : undefined
    return found ? [`${displayPath(process.cwd(), file)}:${found}`] : []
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

/** A minifier renames everything but strings: an import's specifier, and the key that every part of the package holds. */
function findTrace(path: string, text: string): string | undefined {
  const compiler = loadCompiler()
  const file = parse(compiler, path, text)
  let trace: string | undefined
  walk(compiler, file, (node) => {
    if (trace || !compiler.isStringLiteralLike(node)) return !trace
    const { parent } = node
    const isSpecifier =
      compiler.isImportDeclaration(parent) ||
      compiler.isExportDeclaration(parent) ||
      (compiler.isCallExpression(parent) && isLoader(parent, node.text))
    const isOurs = node.text === MARKER_MODULE || node.text.startsWith(`${MARKER_MODULE}/`)
    const what = node.text.includes(STORE_KEY)
      ? 'has a marker or the test runtime bundled in'
      : isSpecifier && isOurs
        ? `imports ${JSON.stringify(node.text)}`
        : ''
    if (what) trace = `${file.getLineAndCharacterOfPosition(node.getStart(file)).line + 1}  ${what}`
    return false
  })
  return trace
}

/** Bundlers rename `require`, so any plain function that is given only the name counts; a method such as `log` does not. */
function isLoader(call: ts.CallExpression, specifier: string): boolean {
  const compiler = loadCompiler()
  return (
    specifier !== MARKER_MODULE ||
    !compiler.isPropertyAccessExpression(call.expression) ||
    call.expression.name.text === 'require'
  )
}
