/** The sites of an auto-marked file, and the variables through which its code gets at them. */
import type ts from 'typescript'
import type { AutoSite, Operation } from '../../runtime/protocol.js'
import { enclosureOf, type Enclosure } from '../analysis/enclosure.js'
import { calleeOf, inner, isInvocation } from '../analysis/expressions.js'
import type { Import } from '../analysis/imports.js'
import type { Source } from '../analysis/source.js'
import type { AddedImports } from './imports.js'
import { code, list, literal, object, statement, wrap, type Code, type Plan } from './plan.js'

interface Needs {
  readonly operations: Set<Operation>
  readonly variables: Set<string>
  usesImport: boolean
}

/**
 * A value that needs variables where there is no body to declare them in. Coverage counts a function or a `return` that
 * shares a line with source text. Compilers join lines, but none joins those of an object with two members.
 */
const inFunction = (prologue: Code, value: Code): Code =>
  code`({\nrun: () => {${prologue}return {\nvalue: (${value}), _: 0 }.value }, _: 0 }).run()`

export class SiteTable {
  readonly rows: AutoSite[] = []
  readonly imports: Code[] = []
  /** The hoisted function that gives the file's sites. It works even when an import cycle calls in early. */
  readonly opener: string
  private readonly handle: string
  private readonly indexes = new Map<ts.Node, number>()
  private readonly callees = new Map<ts.Node, Code>()
  private readonly importIndexes = new Map<string, number>()
  private readonly needs = new Map<Enclosure, Needs>()

  constructor(
    readonly source: Source,
    readonly plan: Plan,
    private readonly added: AddedImports,
    private readonly lineOf: (node: ts.Node) => number,
  ) {
    this.opener = `${plan.runtime}_file`
    this.handle = `${plan.runtime}_m`
  }

  add(node: ts.Node, row: Omit<AutoSite, 'line'>): Code {
    return literal(this.rows.push({ line: this.lineOf(node), ...row }) - 1)
  }

  /** As `add`, for a call or a tag, whose arguments refer to it and are planned first. */
  addReceiver(node: ts.Node, at: ts.Node, row: Omit<AutoSite, 'line'>): Code {
    const index = this.receiver(node)
    this.rows[index] = { line: this.lineOf(at), ...row }
    return literal(index)
  }

  receiver(node: ts.Node): number {
    if (!this.indexes.has(node)) this.indexes.set(node, this.rows.push({ line: 0 }) - 1)
    return this.indexes.get(node) as number
  }

  /** For an argument: the variable that holds its call's callee. Nothing, unless `keepCallee` follows for that call. */
  calleeOf(call: ts.Node): Code {
    if (!this.callees.has(call)) this.callees.set(call, literal(undefined))
    return this.callees.get(call) as Code
  }

  /** The variable in which to keep a call's callee, if an argument wants it. A call among the arguments has another. */
  keepCallee(call: ts.Node): string | undefined {
    const { ts } = this.source
    const wanted = this.callees.get(call)
    if (!wanted) return undefined
    let depth = 0
    for (let node = call; !ts.isSourceFile(node) && !ts.isFunctionLike(node); node = node.parent) {
      if (ts.isJsxAttributes(node) || (isInvocation(ts, node.parent) && calleeOf(ts, node.parent) !== node)) depth++
    }
    const text = this.variable(call, `c${depth}`)
    Object.assign(wanted, { kind: 'name', text })
    return text
  }

  /** What a site needs of an import, as an index; nothing if it needs nothing. */
  from(binding: Import, withModule: boolean): number | undefined {
    const parts = {
      module: withModule ? this.added.moduleOf(binding) : undefined,
      globals: this.added.globalsOf(binding),
    }
    const entries = Object.entries(parts).flatMap(([name, value]) =>
      value ? [[name, code`() => ${value}`] as [string, Code]] : [],
    )
    if (entries.length === 0) return undefined
    const key = `${binding.specifier.pos} ${parts.module !== undefined}`
    if (!this.importIndexes.has(key)) this.importIndexes.set(key, this.imports.push(object(entries)) - 1)
    return this.importIndexes.get(key)
  }

  call(node: ts.Node, operation: Operation, ...args: Code[]): Code {
    this.needsAt(node).operations.add(operation)
    return code`${this.handle}.${operation}(${list(args)})`
  }

  /** A variable of the function that the node is in. */
  variable(node: ts.Node, suffix: string): string {
    const name = `${this.plan.runtime}_${suffix}`
    this.needsAt(node).variables.add(name)
    return name
  }

  noteImportUse(node: ts.Node): void {
    this.needsAt(node).usesImport = true
  }

  /** Call it once every site is planned. Each declaration has a line of its own, unmapped, so coverage does not count it. */
  declareVariables(): void {
    const { plan } = this
    const { ts } = this.source
    for (const [enclosure, needs] of this.needs) {
      if (ts.isSourceFile(enclosure) || needs.operations.size === 0) continue
      const prologue = this.declaration(needs)
      if (ts.isBlock(enclosure)) plan.prologues.set(enclosure, prologue)
      else if (ts.isArrowFunction(enclosure.parent))
        wrap(plan, enclosure, (value) => statement(code`{${prologue}return (${value}) }`))
      else wrap(plan, enclosure, (value) => inFunction(prologue, this.named(enclosure, value)))
    }
  }

  /** A class with no name takes that of the field or parameter which it is the value of. */
  private named(initializer: ts.Expression, value: Code): Code {
    const { ts } = this.source
    const { name } = initializer.parent as ts.NamedDeclaration
    const isClass = ts.isClassExpression(inner(ts, initializer))
    return isClass && name && ts.isIdentifier(name) ? code`{ ${name.text}: ${value} }.${name.text}` : value
  }

  /** The declaration for the file's top level. */
  topLevel(): Code {
    return this.declaration({ ...this.needsAt(this.source.file), usesImport: true })
  }

  /** A function that uses no import may be turned to text and run in another realm. There, each site hands its value back. */
  private declaration({ operations, variables, usesImport }: Needs): Code {
    const methods = [...operations].map((name) =>
      name === 'bound' ? 'bound(t, f) { return f && f.bind(t) }' : `${name}(x) { return x }`,
    )
    const sites = usesImport
      ? `${this.opener}()`
      : `typeof ${this.opener} == "function" ? ${this.opener}() : { ${methods.join(', ')} }`
    return statement(code`\nvar ${[`${this.handle} = ${sites}`, ...variables].join(', ')};\n`)
  }

  private needsAt(node: ts.Node): Needs {
    const enclosure = enclosureOf(this.source.ts, node)
    if (!this.needs.has(enclosure))
      this.needs.set(enclosure, { operations: new Set(), variables: new Set(), usesImport: false })
    return this.needs.get(enclosure) as Needs
  }
}
