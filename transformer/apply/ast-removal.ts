/** Takes statements, and parts of imports, out of the tree. */
import type ts from 'typescript'
import type { Plan } from '../plan/plan.js'
import type { Compiler } from '../typescript.js'
import { BLANK_LINE, splitComments } from './comments.js'

/** Not in the public types, but the only way to learn which imported names the compiler would keep. */
interface EmitContext {
  getEmitResolver(): { isReferencedAliasDeclaration(node: ts.Node): boolean }
}

/** Prints nothing but the comments that should outlive the statement. */
export function placeholderFor(ts: Compiler, file: ts.SourceFile, statement: ts.Statement): ts.Statement {
  const placeholder = ts.factory.createNotEmittedStatement(statement)
  const { kept } = splitComments(ts, file, statement)
  for (const { kind, pos, end, hasTrailingNewLine } of kept.slice(
    statement.pos === 0 ? countDetached(ts, file, statement) : 0,
  )) {
    const text = file.text.slice(pos + 2, kind === ts.SyntaxKind.MultiLineCommentTrivia ? end - 2 : end)
    // The emitter prints a `/// <reference>` itself.
    if (statement.pos > 0 || !/^\/\s*</.test(text))
      ts.addSyntheticLeadingComment(placeholder, kind, text, hasTrailingNewLine)
  }
  return placeholder
}

/** The emitter treats a first run of comments with a blank line after it as the file's, and prints those itself. */
function countDetached(ts: Compiler, file: ts.SourceFile, first: ts.Statement): number {
  const comments = ts.getLeadingCommentRanges(file.text, 0) ?? []
  const gapAfter = ({ end }: ts.CommentRange, index: number) =>
    file.text.slice(end, comments[index + 1]?.pos ?? first.getStart(file))
  return comments.findIndex((comment, index) => BLANK_LINE.test(gapAfter(comment, index))) + 1
}

/** The compiler stops dropping types and unused names from an import once a transformer has touched it, so that is done here. */
export function trimImport(
  ts: Compiler,
  context: ts.TransformationContext,
  node: ts.ImportDeclaration,
  plan: Plan,
): ts.Statement {
  const { factory } = context
  const parsed = ts.getOriginalNode(node) as ts.ImportDeclaration
  const file = parsed.getSourceFile()
  const keepsAll = context.getCompilerOptions().verbatimModuleSyntax || file.flags & ts.NodeFlags.JavaScriptFile
  const stays = (binding: ts.Node) => {
    const original = ts.getOriginalNode(binding)
    if (plan.remove.has(original) || (ts.isImportSpecifier(binding) && binding.isTypeOnly)) return false
    if (keepsAll || original.flags & ts.NodeFlags.Synthesized) return true
    return (context as unknown as EmitContext).getEmitResolver().isReferencedAliasDeclaration(original)
  }
  const clause = node.importClause as ts.ImportClause
  const name = clause.name && stays(clause) ? clause.name : undefined
  let named = clause.namedBindings
  if (named && ts.isNamedImports(named)) {
    const elements = named.elements.filter(stays)
    named = elements.length > 0 ? factory.updateNamedImports(named, elements) : undefined
  } else if (named && !stays(named)) {
    named = undefined
  }
  if (!name && !named) return placeholderFor(ts, file, parsed)
  return factory.updateImportDeclaration(
    node,
    node.modifiers,
    factory.updateImportClause(clause, false, name, named),
    node.moduleSpecifier,
    node.attributes,
  )
}
