import type ts from 'typescript'
import type { Compiler } from '../typescript.js'

export const BLANK_LINE = /\n[^\S\n]*\n/

/**
 * Splits the comments above a statement that is being removed. Those that touch a declaration describe it and go with it.
 * An import's stay: they may be the file's licence or pragmas.
 */
export function splitComments(compiler: Compiler, file: ts.SourceFile, statement: ts.Node) {
  const kept = [...(compiler.getLeadingCommentRanges(file.text, statement.pos) ?? [])]
  let start = statement.getStart(file)
  const isImport =
    compiler.isImportDeclaration(statement) ||
    compiler.isImportEqualsDeclaration(statement) ||
    /\b(require|import)\(/.test(statement.getText(file))
  for (let last; !isImport && (last = kept.at(-1)) && !BLANK_LINE.test(file.text.slice(last.end, start)); kept.pop())
    start = last.pos
  return { kept, start }
}
