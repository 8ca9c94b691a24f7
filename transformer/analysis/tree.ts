/** Walks and small questions that apply to any part of a file. */
import type ts from 'typescript'
import type { Compiler } from '../typescript.js'

/**
 * Visits each node before its children, in source order, and enters those for which `visit` returns true.
 * There is no recursion: a long chain of `+` is a very deep tree.
 */
export function walk(compiler: Compiler, root: ts.Node, visit: (node: ts.Node) => boolean): void {
  const stack = [root]
  const children: ts.Node[] = []
  const collect = (child: ts.Node) => void children.push(child)
  for (let node; (node = stack.pop());) {
    if (!visit(node)) continue
    compiler.forEachChild(node, collect)
    for (let child; (child = children.pop());) stack.push(child)
  }
}

/** `'use strict'`, `'use client'` and their kin, which must stay first. */
export function isDirective(ts: Compiler, statement: ts.Statement): boolean {
  return ts.isExpressionStatement(statement) && ts.isStringLiteral(statement.expression)
}

/** The index of the first statement that is neither a directive nor an import. */
export function endOfHeader(ts: Compiler, { statements }: ts.SourceFile): number {
  const index = statements.findIndex((statement) => !ts.isImportDeclaration(statement) && !isDirective(ts, statement))
  return index < 0 ? statements.length : index
}
