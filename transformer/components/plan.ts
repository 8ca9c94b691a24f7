/** Fits the plan for a component's script to the component. */
import type ts from 'typescript'
import { RUNTIME_MODULE } from '../../runtime/protocol.js'
import { contains, rootName } from '../analysis/expressions.js'
import type { Markers } from '../analysis/markers.js'
import { walk } from '../analysis/tree.js'
import type { Embedding } from '../apply/text.js'
import type { EnabledContext } from '../plan/enable.js'
import { analyse, type Analysis } from '../plan/index.js'
import type { Plan } from '../plan/plan.js'
import { CODES, type Problem } from '../problems.js'
import type { Compiler } from '../typescript.js'
import type { Component } from './component.js'
import { LineKeeper } from './line-keeper.js'
import type { Span } from './markup.js'

/** As `analyse`, for the markers alone: `auto` and replaced imports come once the component is compiled. */
export function analyseComponent(
  compiler: Compiler,
  file: ts.SourceFile,
  component: Component,
  enabled: EnabledContext | undefined,
): Analysis & { embedding?: Embedding } {
  const analysis = analyse(compiler, file, enabled && { ...enabled, auto: false, replacementFor: undefined })
  const { plan, markers } = analysis
  if (!plan || !markers) return analysis
  const problems = findUnseenUses(compiler, file, component, markers, plan)
  if (problems.length > 0) return { markers, problems }
  fitInsertions(file, markers, plan)
  return { ...analysis, embedding: { output: new LineKeeper(component.text, plan), quote: quoteForMarkup } }
}

/**
 * Leaves only the imports of what a plan inserts, with the runtime's in a script block. A block may run for each
 * instance, so the statements that tell when the module loads are added once it is compiled.
 */
function fitInsertions(file: ts.SourceFile, { imports }: Markers, { insert }: Plan): void {
  const home = file.statements.findIndex((statement) => imports.some((node) => contains(statement, node)))
  const all = [...insert].flatMap(([index, insertions]) => insertions.map((insertion) => ({ index, insertion })))
  insert.clear()
  for (const { index, insertion } of all) {
    if (insertion.kind === 'statement') continue
    const at = insertion.specifier === RUNTIME_MODULE ? home : index
    insert.set(at, [...(insert.get(at) ?? []), insertion])
  }
}

/** A string that is the same in a script, between braces and in an attribute with either kind of quote. */
function quoteForMarkup(text: string): string {
  const escape = (char: string) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`
  return `\`${text.replace(/[^\w ./:()[\]@+-]/g, escape)}\``
}

/** Where the component depends on a name in a way that the analysis did not see, and the plan would break. */
function findUnseenUses(
  compiler: Compiler,
  file: ts.SourceFile,
  { text, unread, bindings }: Component,
  { definitions }: Markers,
  plan: Plan,
): Problem[] {
  const declared = declarationsIn(compiler, file)
  const isRemoved = (name: ts.Node) => [...plan.remove].some((node) => removes(compiler, node, name))
  const holders = definitions.flatMap(({ holder }) => holder?.name.getText() ?? [])
  const gone = new Set([...declared.filter(isRemoved).map((name) => name.text), ...holders])
  const targets = new Set(definitions.map(({ holder, target }) => holder && rootName(compiler, target)?.text))
  const problem = (offset: number, message: string): Problem => {
    const { line, character } = file.getLineAndCharacterOfPosition(offset)
    return { code: CODES.unreadMarkup, file: file.fileName, line: line + 1, column: character + 1, message }
  }
  const inMarkup = (spans: Span[], isAffected: (name: string) => boolean, explain: (name: string) => string) =>
    spans
      .flatMap((span) => namesIn(text, span))
      .filter(({ name }) => isAffected(name))
      .map(({ name, offset }) => problem(offset, explain(name)))
  const imported = declared.filter(({ parent }) => compiler.findAncestor(parent, compiler.isImportDeclaration))
  return [
    ...inMarkup(
      unread,
      (name) => gone.has(name),
      (name) =>
        `${name} is gone in production, but is named in markup that cannot be transformed. Move this use into the script.`,
    ),
    ...inMarkup(
      bindings,
      (name) => gone.has(name) || targets.has(name),
      (name) =>
        `The markup declares or uses ${name} in a pattern, where it cannot be told from the ${name} of a marker. Rename one, or move this use into the script.`,
    ),
    ...imported
      .filter((name) => gone.has(name.text) && !holders.includes(name.text) && !isRemoved(name))
      .map((name) =>
        problem(
          name.getStart(file),
          `${name.text} is imported by both script blocks, so it cannot be erased. Remove one of the imports.`,
        ),
      ),
  ]
}

/** An import clause stands for its default import alone. */
const removes = (compiler: Compiler, node: ts.Node, name: ts.Node) =>
  compiler.isImportClause(node) ? node.name === name : contains(node, name)

/** The names that the top level declares, which is all that markup can see. */
function declarationsIn(compiler: Compiler, file: ts.SourceFile): ts.Identifier[] {
  const names: ts.Identifier[] = []
  walk(compiler, file, (node) => {
    const { name } = node as ts.NamedDeclaration
    if (name && compiler.isIdentifier(name)) names.push(name)
    const isInner = compiler.isFunctionLike(node) || compiler.isClassLike(node) || compiler.isExpression(node)
    return !isInner && !compiler.isBlock(node) && !compiler.isTypeNode(node)
  })
  return names
}

/** `my-card` may mean `myCard` or `MyCard`, and `$store` means `store`. */
function namesIn(text: string, { start, end }: Span): { name: string; offset: number }[] {
  const code = text.slice(start, end)
  const words = [...code.matchAll(/(?<![\p{ID_Continue}$]|[\w)\]]\.)\$?([\p{ID_Continue}$]+)/gu)]
  const camel = /^\w+(-\w+)+$/.test(code) ? code.replace(/-(\w)/g, (_, first: string) => first.toUpperCase()) : ''
  if (camel) return [camel, camel.charAt(0).toUpperCase() + camel.slice(1)].map((name) => ({ name, offset: start }))
  return words.flatMap(({ 0: word, 1: bare = '', index }) =>
    [...new Set([word, bare])].map((name) => ({ name, offset: start + index })),
  )
}
