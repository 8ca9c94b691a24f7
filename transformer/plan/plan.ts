/** The plan of edits: all that the AST route and the text route are told. */
import type ts from 'typescript'
import type { RuntimeFunction } from '../../runtime/protocol.js'

/** An expression to generate. Text from the source enters only as a node or a literal, so it stays text. */
export type Code =
  /** Part of the node being replaced, left in place with its own edits. */
  | { kind: 'keep'; node: ts.Expression }
  /** A name such as `fs.promises`, repeated from elsewhere in the file. */
  | { kind: 'copy'; node: ts.Expression }
  /** A name that the plan itself introduces. */
  | { kind: 'name'; text: string }
  | { kind: 'literal'; value: string | number | boolean | undefined }
  | { kind: 'runtime'; name: RuntimeFunction; args: Code[] }
  | { kind: 'object'; entries: [string, Code][] }
  | { kind: 'array'; items: Code[] }
  /** `() => (body)` */
  | { kind: 'thunk'; body: Code }
  | { kind: 'parens'; inner: Code }
  /** `(0, inner)` */
  | { kind: 'detached'; inner: Code }

export type Insertion = { kind: 'import' | 'require'; name: string; specifier: string } | { kind: 'run'; code: Code }

export interface Plan {
  /** The name under which the file holds the runtime. */
  readonly runtime: string
  readonly replace: Map<ts.Node, Code>
  /** Statements, and parts of imports and of variable declarations. */
  readonly remove: Set<ts.Node>
  /** Statements to add, by the index of the top-level statement that they go before. */
  readonly insert: Map<number, Insertion[]>
  /** Gives a name to `export default function () {}`. */
  name?: { node: ts.FunctionDeclaration | ts.ClassDeclaration; text: string }
}

export const keep = (node: ts.Expression): Code => ({ kind: 'keep', node })
export const copy = (node: ts.Expression): Code => ({ kind: 'copy', node })
export const parens = (inner: Code): Code => ({ kind: 'parens', inner })
export const literal = (value: string | number | boolean | undefined): Code => ({ kind: 'literal', value })
export const runtime = (name: RuntimeFunction, ...args: Code[]): Code => ({ kind: 'runtime', name, args })

export function insertAt(plan: Plan, index: number, ...insertions: Insertion[]): void {
  plan.insert.set(index, [...(plan.insert.get(index) ?? []), ...insertions])
}

/** A name that the file does not use. */
export function freshName(file: ts.SourceFile, wanted: string): string {
  while (file.text.includes(wanted)) wanted += '_'
  return wanted
}
