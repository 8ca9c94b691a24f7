/** What `auto` must leave as it is written, because another tool reads it as syntax or would replace its text. */
import type ts from 'typescript'
import { MARKER_MODULE } from '../../runtime/protocol.js'
import { calleeOf, inner, keyOf, splitChain, type Invocation } from './expressions.js'
import { importOf, INTEROP, type Import } from './imports.js'
import { declarationOf, type Source } from './source.js'

/** Their calls are hoisted or found by name, or are our own. */
const TEST_TOOLS = ['vitest', '@jest/globals', 'node:test', MARKER_MODULE]
/** These exist only until the build, as does whatever is imported from a `macro`. */
const COMPILED_AWAY = ['next/font', '@stylexjs/stylex', '@linaria/core', '@linaria/react', '@compiled/react', 'typia']

/** Not values that a test could mock; CommonJS; the runners' globals; Svelte's runes; Vue's and Nuxt's macros. */
const SPECIAL_GLOBAL =
  /^(undefined|NaN|Infinity|arguments|eval|require|module|exports|__\w+name|jest|vi|\$[a-z]+|define[A-Z]\w*|withDefaults)$/

const isWithin = (names: string[], specifier: string) =>
  names.some((name) => specifier === name || specifier.startsWith(`${name}/`))

export const isTestTool = ({ specifier }: Import): boolean => isWithin(TEST_TOOLS, specifier.text)

export function isMacro({ ts }: Source, { specifier, imported }: Import): boolean {
  const attributes = ts.isImportDeclaration(specifier.parent) ? specifier.parent.attributes?.elements : undefined
  return (
    (/(^|[./])macros?(\.c?js)?$/.test(specifier.text) && !specifier.text.startsWith('.')) ||
    /\.macro(\.\w+)?$/.test(specifier.text) ||
    isWithin(COMPILED_AWAY, specifier.text) ||
    (imported === 'graphql' && specifier.text.includes('relay')) ||
    (attributes?.some(({ value }) => ts.isStringLiteral(value) && value.text === 'macro') ?? false)
  )
}

export const isSpecialGlobal = (name: string): boolean => SPECIAL_GLOBAL.test(name)

/** How much of a call to leave: all of it, or only its callee and the arguments as such. */
export function syntaxOf(source: Source, call: Invocation): 'all' | 'callee' | undefined {
  const { ts } = source
  const { start, accesses } = splitChain(ts, calleeOf(ts, call))
  const args = ts.isTaggedTemplateExpression(call) ? [] : (call.arguments ?? [])
  if (start.kind === ts.SyntaxKind.ImportKeyword || isAssetUrl(source, call)) return 'all'
  if (ts.isMetaProperty(start)) return start.keywordToken === ts.SyntaxKind.ImportKeyword ? 'callee' : undefined
  if (!ts.isIdentifier(start)) return undefined
  const declaration = declarationOf(source, start)
  const binding = importOf(ts, declaration)
  const name = accesses.length > 0 ? keyOf(ts, accesses.at(-1) as never) : start.text
  // Node reads a CommonJS file's exports off such calls.
  if (
    INTEROP.test(name ?? '') ||
    /^_*export(Star)?$/.test(name ?? '') ||
    (name === 'defineProperty' && args[0]?.getText() === 'exports')
  )
    return 'callee'
  if (binding) return isMacro(source, binding) ? 'all' : isTestTool(binding) ? 'callee' : undefined
  if (start.text === 'require' || (!declaration && isSpecialGlobal(start.text))) return 'callee'
  const startsWorker =
    !declaration && /Worker$|^(register|addModule)$/.test(name ?? '') && args.some((arg) => isAssetUrl(source, arg))
  return startsWorker ? 'all' : undefined
}

/** `new URL('./a.png', import.meta.url)` */
function isAssetUrl({ ts }: Source, expression: ts.Expression): boolean {
  const node = inner(ts, expression)
  const base = ts.isNewExpression(node) && node.expression.getText() === 'URL' ? node.arguments?.[1] : undefined
  return base?.getText() === 'import.meta.url'
}

/** In `module.exports = { a, b: c }`, Node finds the names only if the values are names too. */
export function isCommonJsExport({ ts }: Source, { parent }: ts.Identifier): boolean {
  const assignment = ts.isObjectLiteralElement(parent) ? parent.parent.parent : undefined
  return assignment !== undefined && ts.isBinaryExpression(assignment) && assignment.left.getText() === 'module.exports'
}

/** How many of the path's names a `define` key covers. A key of one name survives any rewrite. */
export function definedLength(defines: readonly string[], path: (string | undefined)[]): number {
  const lengths = defines.map((key) => {
    const names = key.split('.')
    return names.length > 1 &&
      names.every((name, index) => index < path.length && (name === '*' || name === path[index]))
      ? names.length
      : 0
  })
  return Math.max(0, ...lengths)
}
