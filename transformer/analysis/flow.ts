/** TypeScript's parser reads the Flow that looks like TypeScript. The rest it takes for code, which `auto` would garble. */
import type ts from 'typescript'
import { CODES, problemAt, type Problem } from '../problems.js'
import type { Compiler } from '../typescript.js'
import { walk } from './tree.js'

const isJavaScript = ({ fileName }: ts.SourceFile) => /\.[cm]?jsx?$/.test(fileName)

function hasPragma(compiler: Compiler, { text }: ts.SourceFile): boolean {
  const comments = compiler.getLeadingCommentRanges(text, 0) ?? []
  return comments.some(({ pos, end }) => /@(no)?flow\b/.test(text.slice(pos, end)))
}

function findNode(compiler: Compiler, file: ts.SourceFile, fits: (node: ts.Node) => boolean): ts.Node | undefined {
  let found: ts.Node | undefined
  walk(compiler, file, (node) => {
    if (!found && fits(node)) found = node
    return !found
  })
  return found
}

/** By its pragma, or by types in JavaScript: a project may have Flow on for all files. */
export function isFlow(compiler: Compiler, file: ts.SourceFile): boolean {
  const isTyped = (node: ts.Node) =>
    (node as { type?: ts.Node }).type !== undefined || (compiler.isImportClause(node) && node.isTypeOnly)
  return isJavaScript(file) && (hasPragma(compiler, file) || findNode(compiler, file, isTyped) !== undefined)
}

/** In JavaScript, `f<T>(x)` parses with no error, as `f < T > (x)`. So does `f<A | B>(x)`, in two halves. */
function isCallWithTypes(compiler: Compiler, node: ts.Node): boolean {
  const { GreaterThanToken, GreaterThanGreaterThanToken, LessThanToken } = compiler.SyntaxKind
  if (node.kind !== GreaterThanToken && node.kind !== GreaterThanGreaterThanToken) return false
  // Babel too tells them from a comparison by the parenthesis; a formatter would put a space before it.
  if (!compiler.isBinaryExpression(node.parent) || node.getSourceFile().text[node.end] !== '(') return false
  let whole: ts.Node = node.parent
  while (compiler.isBinaryExpression(whole.parent)) whole = whole.parent
  let hasOpening = false
  walk(compiler, whole, (part) => !(hasOpening ||= part.kind === LessThanToken && part.pos < node.pos))
  return hasOpening
}

const MESSAGE =
  '`auto` includes this file, but it has Flow syntax here that cannot be marked: source is parsed as TypeScript or plain ' +
  'JavaScript. Strip the types before ts-mockable sees the file; or take it out of `auto` with a "!" pattern, and mark its ' +
  'calls with mockable().'

export function checkFlow(compiler: Compiler, file: ts.SourceFile): Problem[] {
  if (!isJavaScript(file)) return []
  const [error] = (file as { parseDiagnostics?: ts.DiagnosticWithLocation[] }).parseDiagnostics ?? []
  if (error && isFlow(compiler, file)) {
    const { line, character } = file.getLineAndCharacterOfPosition(error.start)
    return [{ code: CODES.flow, file: file.fileName, line: line + 1, column: character + 1, message: MESSAGE }]
  }
  const call = hasPragma(compiler, file) && findNode(compiler, file, (node) => isCallWithTypes(compiler, node))
  return call ? [problemAt(call, 'flow', MESSAGE)] : []
}
