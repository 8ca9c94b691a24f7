/** Applies a plan to source text, with a source map. */
import MagicString from 'magic-string'
import type ts from 'typescript'
import { inner } from '../analysis/expressions.js'
import type { Code, Insertion, Plan } from '../plan/plan.js'
import type { Compiler } from '../typescript.js'
import { applyRemovals } from './text-removal.js'

/** Generated text, and the nodes that stay between it. */
type Piece = string | ts.Expression

const WORD = /[\p{ID_Continue}$]/u

export function applyToText(compiler: Compiler, file: ts.SourceFile, plan: Plan): MagicString {
  const output = new MagicString(file.text)
  const print = (code: Code) => toPieces(compiler, plan, code)
  for (const [index, insertions] of plan.insert) {
    const text = insertions.map((insertion) => printInsertion(insertion, print)).join(' ')
    const next = file.statements[index]
    const previous = file.statements[index - 1]
    const isOpen = previous && !plan.remove.has(previous) && file.text[previous.end - 1] !== ';'
    if (next) output.appendLeft(next.getStart(file), `${isOpen ? ';' : ''}${text} `)
    else output.append(`\n;${text}\n`)
  }
  applyRemovals(compiler, file, plan, output)
  // Outer nodes first, so that what they add ends up around what inner ones add.
  const edits = [...plan.replace].sort(([a], [b]) => a.pos - b.pos || b.end - a.end)
  for (const [node, code] of edits) replace(file, node, guard(compiler, file, plan, node, print(code)), output)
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
  const statement = ts.findAncestor(node, (ancestor) =>
    ancestor.pos !== node.pos ? 'quit' : ts.isExpressionStatement(ancestor),
  )
  const siblings = (statement?.parent as Partial<ts.Block> | undefined)?.statements
  const previous = siblings?.[siblings.indexOf(statement as ts.Statement) - 1]
  const isOpen = previous && (plan.remove.has(previous) || file.text[previous.end - 1] !== ';')
  const before = isOpen && /^[([`/]/.test(opening) ? ';' : WORD.test(file.text.charAt(start - 1)) ? ' ' : ''
  return [before, ...pieces, WORD.test(file.text.charAt(node.end)) ? ' ' : '']
}

function toPieces(ts: Compiler, plan: Plan, code: Code): Piece[] {
  const print = (part: Code) => toPieces(ts, plan, part)
  const list = (parts: Piece[][]) => parts.flatMap((part, index) => (index > 0 ? [', ', ...part] : part))
  switch (code.kind) {
    case 'keep':
      return [code.node]
    case 'copy':
      return [printName(ts, code.node)]
    case 'name':
      return [code.text]
    case 'literal':
      return [code.value === undefined ? 'void 0' : JSON.stringify(code.value)]
    case 'runtime':
      return [`${plan.runtime}.${code.name}(`, ...list(code.args.map(print)), ')']
    case 'object':
      return ['{ ', ...list(code.entries.map(([key, value]) => [`${printKey(key)}: `, ...print(value)])), ' }']
    case 'array':
      return ['[', ...list(code.items.map(print)), ']']
    case 'thunk':
      return ['() => (', ...print(code.body), ')']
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

function printKey(key: string): string {
  return /^[a-zA-Z]\w*$/.test(key) ? key : `[${JSON.stringify(key)}]`
}

function printInsertion(insertion: Insertion, print: (code: Code) => Piece[]): string {
  if (insertion.kind === 'run') return `${(print(insertion.code) as string[]).join('')};`
  const specifier = JSON.stringify(insertion.specifier)
  return insertion.kind === 'import'
    ? `import * as ${insertion.name} from ${specifier};`
    : `const ${insertion.name} = require(${specifier});`
}

function namePosition(ts: Compiler, file: ts.SourceFile, node: ts.FunctionDeclaration | ts.ClassDeclaration): number {
  const keywords = [ts.SyntaxKind.FunctionKeyword, ts.SyntaxKind.AsteriskToken, ts.SyntaxKind.ClassKeyword]
  return node.getChildren(file).findLast((child) => keywords.includes(child.kind))?.end ?? node.end
}
