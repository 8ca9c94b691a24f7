/** Applies a plan to the tree that TypeScript is about to emit. */
import type ts from 'typescript'
import { isDirective } from '../analysis/tree.js'
import type { Plan } from '../plan/plan.js'
import type { Compiler } from '../typescript.js'
import { buildName, buildNode, buildStatement } from './ast-code.js'
import { placeholderFor, trimImport } from './ast-removal.js'

/** The plan is about the file as parsed; `file` may already have been through another transformer. */
export function applyToAst(
  ts: Compiler,
  context: ts.TransformationContext,
  file: ts.SourceFile,
  plan: Plan,
): ts.SourceFile {
  const { factory } = context
  const parsed = ts.getOriginalNode(file) as ts.SourceFile
  const builder = { ts, context, plan }
  const touched = new Set<ts.Node>()
  for (const edited of [
    ...plan.replace.keys(),
    ...plan.remove,
    ...plan.prologues.keys(),
    ...(plan.name ? [plan.name.node] : []),
  ]) {
    for (let node = edited; node && !touched.has(node); node = node.parent) touched.add(node)
  }

  const visitChildren = (node: ts.Node) => ts.visitEachChild(node, visit, context)

  function visit(node: ts.Node): ts.Node | undefined {
    const original = ts.getOriginalNode(node)
    const isGenerated = (original.flags & ts.NodeFlags.Synthesized) !== 0
    if (!touched.has(original) && !isGenerated) return node
    if (plan.remove.has(original)) return ts.isStatement(original) ? placeholderFor(ts, parsed, original) : undefined
    if (ts.isImportDeclaration(node)) {
      if (isGenerated) return node
      const { importClause, moduleSpecifier } = original as ts.ImportDeclaration
      const kept = importClause && touched.has(importClause) ? trimImport(ts, context, node, plan) : node
      if (!touched.has(moduleSpecifier) || !ts.isImportDeclaration(kept)) return kept
      const specifier = visit(moduleSpecifier) as ts.Expression
      return factory.updateImportDeclaration(kept, kept.modifiers, kept.importClause, specifier, kept.attributes)
    }
    if (original === plan.name?.node) return withName(ts, visitChildren(node), buildName(ts, plan, plan.name.text))
    const prologue = plan.prologues.get(original as ts.Block)
    if (prologue) return withPrologue(ts, visitChildren(node) as ts.Block, buildNode(builder, prologue) as ts.Statement)
    const code = plan.replace.get(original)
    if (!code) return visitChildren(node)
    const keep = (kept: ts.Expression) =>
      kept === original ? visitChildren(node) : visit(findCurrent(ts, node, kept) ?? kept)
    const result = buildNode(builder, code, original, keep as (kept: ts.Expression) => ts.Expression)
    if (!ts.isExpression(result) || ts.isJsxExpression(result)) return ts.setTextRange(result, original)
    if (ts.isStringLiteralLike(original)) return result
    // A stack trace gives a method call the position of the method's name.
    if (ts.isPropertyAccessExpression(original) && ts.isPropertyAccessExpression(result))
      ts.setSourceMapRange(result.name, original.name)
    // A bare name must stay bare as a callee: that is how CommonJS output knows to call an import with no `this`.
    if (ts.isIdentifier(result) && (isCallee(ts, original) || isTagName(ts, original))) return result
    // The wrapper prints nothing, but gives the result the comments, line breaks and mapping of what it replaces.
    return factory.createPartiallyEmittedExpression(result, original)
  }

  const inserted = (index: number) =>
    (plan.insert.get(index) ?? []).map((insertion) => buildStatement(builder, insertion))
  const statements = file.statements.flatMap((statement) => {
    const index = parsed.statements.indexOf(ts.getOriginalNode(statement) as ts.Statement)
    const visited = visit(statement) as ts.Statement
    // After a placeholder, so that the comments it carries stay at the top of the file.
    return ts.isNotEmittedStatement(visited) ? [visited, ...inserted(index)] : [...inserted(index), visited]
  })
  statements.push(...inserted(parsed.statements.length))
  return factory.updateSourceFile(file, ts.setTextRange(factory.createNodeArray(statements), file.statements))
}

function isCallee(ts: Compiler, { parent }: ts.Node): boolean {
  return ts.isCallExpression(parent) || ts.isTaggedTemplateExpression(parent)
}

function isTagName(ts: Compiler, { parent }: ts.Node): boolean {
  return ts.isJsxOpeningLikeElement(parent) || ts.isJsxClosingElement(parent)
}

function withPrologue(ts: Compiler, body: ts.Block, prologue: ts.Statement): ts.Block {
  const index = body.statements.findIndex((statement) => !isDirective(ts, statement))
  const statements = ts.factory.createNodeArray(body.statements.toSpliced(index, 0, prologue))
  return ts.factory.updateBlock(body, ts.setTextRange(statements, body.statements))
}

/** What an earlier transformer made of a parsed node. */
function findCurrent(ts: Compiler, within: ts.Node, parsed: ts.Node): ts.Node | undefined {
  if (ts.getOriginalNode(within) === parsed) return within
  if (!(within.flags & ts.NodeFlags.Synthesized)) return undefined
  return ts.forEachChild(within, (child) => findCurrent(ts, child, parsed))
}

function withName(ts: Compiler, node: ts.Node, name: ts.Identifier): ts.Node {
  const { factory } = ts
  if (ts.isClassDeclaration(node)) {
    return factory.updateClassDeclaration(
      node,
      node.modifiers,
      name,
      node.typeParameters,
      node.heritageClauses,
      node.members,
    )
  }
  const { modifiers, asteriskToken, typeParameters, parameters, type, body } = node as ts.FunctionDeclaration
  return factory.updateFunctionDeclaration(
    node as ts.FunctionDeclaration,
    modifiers,
    asteriskToken,
    name,
    typeParameters,
    parameters,
    type,
    body,
  )
}
