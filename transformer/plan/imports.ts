/** The imports that a test build replaces, and those that it adds for its sites: `globalMocks` entries and whole modules. */
import type ts from 'typescript'
import { rootName } from '../analysis/expressions.js'
import { importNamedBy, importOf, isSpecifier, type Import } from '../analysis/imports.js'
import { isErased, topLevel, usesOf, type Source } from '../analysis/source.js'
import { walk } from '../analysis/tree.js'
import { code, insertAt, list, literal, type Code, type Plan } from './plan.js'

/** For one of the file's import specifiers, the specifiers of each original that it is or re-exports, and of its mock. */
type PairsFor = (specifier: string) => { original: string; mock: string; loose: boolean }[]

/** What the `globalMocks` entries mean for a file's imports. Each is absent if no entry calls for it. */
export interface EntryLookups {
  readonly pairsFor: PairsFor | undefined
  /** The mock to import in place of a module that must not load. */
  readonly replacementFor: ((specifier: string) => string | undefined) | undefined
}

export function planReplacedImports({ ts, file }: Source, plan: Plan, { replacementFor }: EntryLookups): void {
  if (!replacementFor) return
  walk(ts, file, (node) => {
    const replacement = ts.isStringLiteralLike(node) && isSpecifier(ts, node) ? replacementFor(node.text) : undefined
    if (replacement !== undefined) plan.replace.set(node, literal(replacement))
    return !isErased(ts, node) && !(ts.isImportDeclaration(node) && node.importClause?.isTypeOnly)
  })
}

/** Each goes right after the import that it is for, so the order in which the program's own modules run does not change. */
export class AddedImports {
  private readonly pairs = new Map<ts.Node, Code[]>()
  private readonly modules = new Map<ts.Node, Code>()
  private count = 0

  constructor(
    private readonly source: Source,
    private readonly plan: Plan,
    private readonly style: 'import' | 'require',
    private readonly entries: EntryLookups,
  ) {}

  /** The pairs for a marker's target. One that is no import, such as a parameter, may be any module that the file has loaded. */
  globalsFor(target: ts.Expression): Code | undefined {
    const { source } = this
    if (!this.entries.pairsFor) return undefined
    const root = rootName(source.ts, target)
    const own = root && importNamedBy(source, root)
    const used = () => topLevel(source).filter((declaration) => usesOf(source, declaration).length > 0)
    return this.globalsOf(...(own ? [own] : used().flatMap((declaration) => importOf(source.ts, declaration) ?? [])))
  }

  globalsOf(...bindings: Import[]): Code | undefined {
    const items = new Set(bindings.flatMap((binding) => this.pairsOf(binding)))
    return items.size > 0 ? code`[${list([...items])}]` : undefined
  }

  /** The whole module behind a named or default import. */
  moduleOf({ specifier, imported, declaration }: Import): Code | undefined {
    const { ts } = this.source
    const isStatic = ts.isImportDeclaration(specifier.parent) && !specifier.parent.attributes
    if (!isStatic || typeof imported !== 'string' || ts.isBindingElement(declaration)) return undefined
    if (!this.modules.has(specifier))
      this.modules.set(specifier, this.load(specifier, this.entries.replacementFor?.(specifier.text) ?? specifier.text))
    return this.modules.get(specifier)
  }

  private pairsOf({ specifier }: Import): Code[] {
    if (!this.pairs.has(specifier)) {
      const pair = ({ original, mock, loose }: ReturnType<PairsFor>[number]) =>
        code`[${this.load(specifier, original)}, ${this.load(specifier, mock)}${loose ? ', true' : ''}]`
      this.pairs.set(specifier, this.entries.pairsFor?.(specifier.text).map(pair) ?? [])
    }
    return this.pairs.get(specifier) as Code[]
  }

  private load(beside: ts.Node, specifier: string): Code {
    const { ts, file } = this.source
    const index = file.statements.findIndex((statement) => statement.end >= beside.end)
    const isTopLevel = ts.findAncestor(beside, ts.isStatement)?.parent === file
    const name = `${this.plan.runtime}_${++this.count}`
    insertAt(this.plan, isTopLevel ? index + 1 : index, { kind: this.style, name, specifier })
    return code`${name}`
  }
}
