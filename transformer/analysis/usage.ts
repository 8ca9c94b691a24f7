/** How the source uses a marked value: the members it reads, and whether it calls the last. */
import type ts from 'typescript'
import type { Compiler } from '../typescript.js'
import { accessOn, inner, invocationOf, isWrittenTo, keyOf, type Access } from './expressions.js'

export interface Usage {
  readonly accesses: Access[]
  /** The marked expression with its accesses. */
  readonly end: ts.Expression
  readonly called: boolean
  /** A member is written, or a private one read, straight away. No proxy can stand in for that. */
  readonly needsRealObject: boolean
}

const ASKS_FOR_KEY: unknown[] = ['hasOwnProperty', 'propertyIsEnumerable']

export function usageOf(ts: Compiler, marked: ts.Expression): Usage {
  const accesses: Access[] = []
  let end = marked
  for (let access; (access = accessOn(ts, end)); end = access) {
    const isPrivate = ts.isPropertyAccessExpression(access) && ts.isPrivateIdentifier(access.name)
    if (isPrivate || isWrittenTo(ts, access))
      return { accesses, end, called: false, needsRealObject: accesses.length === 0 }
    // These ask about the object itself, which for `process.env` must be the proxy that knows the mocked variables.
    if (ASKS_FOR_KEY.includes(keyOf(ts, access)) && invocationOf(ts, access)) break
    accesses.push(access)
  }
  return { accesses, end, called: invocationOf(ts, end) !== undefined, needsRealObject: false }
}

/** `fs.promises`, for messages. Nothing when the target is more than a name. */
export function describePath(ts: Compiler, target: ts.Expression, accesses: readonly Access[]): string | undefined {
  const node = inner(ts, target)
  if (ts.isPropertyAccessExpression(node)) return describePath(ts, node.expression, [node, ...accesses])
  const isMeta = ts.isMetaProperty(node) && node.name.text === 'meta'
  const root = ts.isIdentifier(node)
    ? node.text
    : node.kind === ts.SyntaxKind.ThisKeyword
      ? 'this'
      : isMeta
        ? 'import.meta'
        : undefined
  return root && [root, ...accesses.map((access) => keyOf(ts, access) ?? '[…]')].join('.')
}
