/** The plan of edits: all that the AST route and the text route are told. */
import type ts from 'typescript'
import type { RuntimeFunction } from '../../runtime/protocol.js'

/** An expression to generate. Text from the source enters only as a node or a literal, so it stays text. */
export type Code =
  /** Part of the node being replaced, left in place with its own edits. */
  | { kind: 'keep'; node: ts.Expression }
  /** A name such as `fs.promises`, repeated from elsewhere in the file. */
  | { kind: 'copy'; node: ts.Expression }
  /** The `.name` or `[key]` of an access, left in place, but read from a variable of ours. */
  | { kind: 'member'; of: string; node: ts.PropertyAccessExpression | ts.ElementAccessExpression }
  /** A name that the plan itself introduces. */
  | { kind: 'name'; text: string }
  | { kind: 'literal'; value: string | number | boolean | undefined }
  /** Fixed source text, with a part between each two pieces. A statement may stand for an arrow's body. */
  | { kind: 'snippet'; pieces: string[]; parts: Code[]; isStatement?: true }
  /** `name: value`, for the shorthand `name`. */
  | { kind: 'property'; name: ts.Identifier; value: Code }
  /** `{inner}`, for a JSX element that stands in another. */
  | { kind: 'braces'; inner: Code }
  | { kind: 'parens'; inner: Code }
  /** `(0, inner)` */
  | { kind: 'detached'; inner: Code }

export type Insertion =
  { kind: 'import' | 'require'; name: string; specifier: string } | { kind: 'statement'; code: Code }

export interface Plan {
  /** The name under which the file holds the runtime. */
  readonly runtime: string
  readonly replace: Map<ts.Node, Code>
  /** Statements, and parts of imports and of variable declarations. */
  readonly remove: Set<ts.Node>
  /** Statements to add, by the index of the top-level statement that they go before. */
  readonly insert: Map<number, Insertion[]>
  /** A statement to put first in each of these function bodies. */
  readonly prologues: Map<ts.Block, Code>
  /** Gives a name to `export default function () {}`. */
  name?: { node: ts.FunctionDeclaration | ts.ClassDeclaration; text: string }
}

export const keep = (node: ts.Expression): Code => ({ kind: 'keep', node })
export const copy = (node: ts.Expression): Code => ({ kind: 'copy', node })
export const parens = (inner: Code): Code => ({ kind: 'parens', inner })
export const literal = (value: string | number | boolean | undefined): Code => ({ kind: 'literal', value })

/** Builds a snippet. A string among the values is source text too, so it must be a name: ours, or a parsed identifier's. */
export function code(texts: TemplateStringsArray, ...values: (Code | string)[]): Code {
  return joined(texts.flatMap((text, index) => [text, values[index] ?? '']))
}

function joined(items: (Code | string)[]): Code {
  const pieces = ['']
  const parts: Code[] = []
  for (const item of items) {
    if (typeof item === 'string') pieces[pieces.length - 1] += item
    else if (item.kind !== 'snippet') pieces[parts.push(item)] = ''
    else {
      pieces[pieces.length - 1] += item.pieces[0] as string
      for (const [index, part] of item.parts.entries()) pieces[parts.push(part)] = item.pieces[index + 1] as string
    }
  }
  return { kind: 'snippet', pieces, parts }
}

/** `variable = value`, if there is a variable. */
export const assigned = (variable: string | undefined, value: Code): Code =>
  variable ? code`${variable} = ${value}` : value

/** `a, b, c` */
export const list = (items: Code[]): Code => joined(items.flatMap((item, index) => (index > 0 ? [', ', item] : [item])))

export function object(entries: [string, Code][]): Code {
  const entry = ([key, value]: [string, Code]) =>
    /^[a-zA-Z]\w*$/.test(key) ? code`${key}: ${value}` : code`[${literal(key)}]: ${value}`
  return code`{ ${list(entries.map(entry))} }`
}

export const statement = (snippet: Code): Code => ({ ...snippet, isStatement: true }) as Code

export const runtime = (plan: Plan, name: RuntimeFunction, ...args: Code[]): Code =>
  code`${plan.runtime}.${name}(${list(args)})`

/** Puts code around what is planned for a node so far. */
export function wrap(plan: Plan, node: ts.Expression, around: (inner: Code) => Code): void {
  plan.replace.set(node, around(plan.replace.get(node) ?? keep(node)))
}

export function insertAt(plan: Plan, index: number, ...insertions: Insertion[]): void {
  plan.insert.set(index, [...(plan.insert.get(index) ?? []), ...insertions])
}

/** A name that the file does not use. */
export function freshName(file: ts.SourceFile, wanted: string): string {
  while (file.text.includes(wanted)) wanted += '_'
  return wanted
}
