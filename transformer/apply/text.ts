/** Applies a plan to source text, with a source map. */
import MagicString from 'magic-string'
import type ts from 'typescript'
import { inner } from '../analysis/expressions.js'
import { isDirective } from '../analysis/tree.js'
import type { Code, Insertion, Plan } from '../plan/plan.js'
import type { Compiler } from '../typescript.js'
import { applyRemovals } from './text-removal.js'

/** Generated text, and the parts of the source that stay between it. */
type Piece = string | Pick<ts.Node, 'getStart' | 'end'>

const WORD = /[\p{ID_Continue}$]/u

/** What the edits go into, when the parsed file is only a view of it with the same offsets. */
export interface Embedding {
  readonly output: MagicString
  readonly quote: (text: string) => string
}

export function applyToText(compiler: Compiler, file: ts.SourceFile, plan: Plan, embedding?: Embedding): MagicString {
  const output = embedding?.output ?? new MagicString(file.text)
  const print = (code: Code) => toPieces(compiler, embedding?.quote ?? JSON.stringify, code)
  for (const [index, insertions] of plan.insert) {
    const text = insertions.map((insertion) => printInsertion(insertion, print)).join(' ')
    const next = file.statements[index]
    const previous = file.statements[index - 1]
    const isOpen = previous && !plan.remove.has(previous) && file.text[previous.end - 1] !== ';'
    if (next) output.appendLeft(next.getStart(file), `${isOpen ? ';' : ''}${text} `)
    else output.append(`\n${text}\n`)
  }
  for (const [{ statements }, prologue] of plan.prologues) {
    const directives = statements.slice(
      0,
      statements.findIndex((statement) => !isDirective(compiler, statement)),
    )
    output.appendLeft(directives.at(-1)?.end ?? statements.pos, (print(prologue) as string[]).join(''))
  }
  applyRemovals(compiler, file, plan, output)
  // Outer nodes first, so that what they add ends up around what inner ones add.
  const edits = [...plan.replace].sort(([a], [b]) => a.pos - b.pos || b.end - a.end)
  const opened = new Set<number>()
  for (const [node, code] of edits) {
    const pieces = print(code).filter((piece) => piece !== '')
    replace(file, node, opened.has(node.pos) ? pieces : guard(compiler, file, plan, node, pieces), output)
    if (typeof pieces[0] === 'string') opened.add(node.pos)
  }
  if (plan.name) output.appendLeft(namePosition(compiler, file, plan.name.node), ` ${plan.name.text} `)
  return output
}

function replace(file: ts.SourceFile, node: ts.Node, pieces: Piece[], output: MagicString): void {
  let position = node.getStart(file)
  let text = ''
  for (const piece of pieces) {
    if (typeof piece === 'string') {
      text += piece
      continue
    }
    const start = piece.getStart(file)
    if (position < start) output.update(position, start, text)
    else output.appendRight(start, text)
    ;[position, text] = [piece.end, '']
  }
  if (position < node.end) output.update(position, node.end, text)
  else output.prependLeft(node.end, text)
}

/** Keeps new text from running into its neighbours: a word before or after it, or a line with no semicolon. */
function guard(ts: Compiler, file: ts.SourceFile, plan: Plan, node: ts.Node, pieces: Piece[]): Piece[] {
  const start = node.getStart(file)
  const [first] = pieces
  const opening = typeof first === 'string' ? first : file.text.charAt(first?.getStart(file) ?? start)
  const statement = /^[([`/]/.test(opening)
    ? ts.findAncestor(node, (ancestor) => (ancestor.pos !== node.pos ? 'quit' : ts.isExpressionStatement(ancestor)))
    : undefined
  const siblings = (statement?.parent as Partial<ts.Block> | undefined)?.statements
  const previous = siblings?.[siblings.indexOf(statement as ts.Statement) - 1]
  const isOpen = previous && (plan.remove.has(previous) || file.text[previous.end - 1] !== ';')
  const before = isOpen ? ';' : WORD.test(file.text.charAt(start - 1)) ? ' ' : ''
  return [before, ...pieces, WORD.test(file.text.charAt(node.end)) ? ' ' : '']
}

function toPieces(ts: Compiler, quote: Embedding['quote'], code: Code): Piece[] {
  const print = (part: Code) => toPieces(ts, quote, part)
  switch (code.kind) {
    case 'keep':
      return [code.node]
    case 'copy':
      return [printName(ts, code.node)]
    case 'member':
      return [code.of, { getStart: () => code.node.expression.end, end: code.node.end }]
    case 'name':
      return [code.text]
    case 'literal':
      return [typeof code.value === 'string' ? quote(code.value) : String(code.value ?? 'void 0')]
    case 'snippet':
      return code.pieces.flatMap((piece, index) => [piece, ...(code.parts[index] ? print(code.parts[index]) : [])])
    case 'property':
      return [`${code.name.text}: `, ...print(code.value)]
    case 'braces':
      return ['{', ...print(code.inner), '}']
    case 'parens':
      return ['(', ...print(code.inner), ')']
    case 'detached':
      return ['(0, ', ...print(code.inner), ')']
  }
}

function printName(ts: Compiler, expression: ts.Expression): string {
  const node = inner(ts, expression)
  return ts.isPropertyAccessExpression(node)
    ? `${printName(ts, node.expression)}.${node.name.text}`
    : (node as ts.Identifier).text
}

function printInsertion(insertion: Insertion, print: (code: Code) => Piece[]): string {
  if (insertion.kind === 'statement') return (print(insertion.code) as string[]).join('')
  const specifier = JSON.stringify(insertion.specifier)
  return insertion.kind === 'import'
    ? `import * as ${insertion.name} from ${specifier};`
    : `const ${insertion.name} = require(${specifier});`
}

function namePosition(ts: Compiler, file: ts.SourceFile, node: ts.FunctionDeclaration | ts.ClassDeclaration): number {
  const keywords = [ts.SyntaxKind.FunctionKeyword, ts.SyntaxKind.AsteriskToken, ts.SyntaxKind.ClassKeyword]
  return node.getChildren(file).findLast((child) => keywords.includes(child.kind))?.end ?? node.end
}
