/** Turns a snippet of the plan into nodes that the emitter takes for made, not parsed. */
import type ts from 'typescript'
import { walk } from '../analysis/tree.js'
import { parse, type Compiler } from '../typescript.js'

/** No program has a name that starts with this letter of Canadian syllabics and goes on in digits. */
const HOLE = 'ᐅ'

export function fillSnippet(
  ts: Compiler,
  context: ts.TransformationContext,
  pieces: string[],
  isStatement: boolean,
  parts: ts.Node[],
): ts.Node {
  const text = pieces.map((piece, index) => (index < parts.length ? `${piece} ${HOLE}${index} ` : piece)).join('')
  const [first] = parse(ts, 'snippet.ts', isStatement ? text : `(${text})`).statements
  const root = isStatement
    ? (first as ts.Node)
    : ((first as ts.ExpressionStatement).expression as ts.ParenthesizedExpression).expression
  walk(ts, root, (node) => {
    ts.forEachChild(
      node,
      () => undefined,
      (nodes) => void Object.assign(nodes, { pos: -1, end: -1 }),
    )
    Object.assign(node, { pos: -1, end: -1, parent: undefined, flags: node.flags | ts.NodeFlags.Synthesized })
    return true
  })
  const fill = (node: ts.Node): ts.Node =>
    ts.isIdentifier(node) && node.text.startsWith(HOLE)
      ? (parts[Number(node.text.slice(1))] as ts.Node)
      : ts.visitEachChild(node, fill, context)
  return fill(root)
}
