/** Finds the markers in a file, and refuses those that cannot be erased safely. */
import type ts from 'typescript'
import { didYouMean } from '../../runtime/base/suggest.js'
import { problemAt, type CODES, type Problem } from '../problems.js'
import { detachedForm, inner, invocationOf, isAccess, outer, rootName } from './expressions.js'
import { findMarkerUses, type MarkerName } from './marker-uses.js'
import { declarationOf, hasModifier, resolve, usesOf, type Source } from './source.js'
import { usageOf, type Usage } from './usage.js'

/** A call of `mockable` or `defmock`. */
export interface Definition {
  readonly call: ts.CallExpression
  readonly target: ts.Expression
  readonly by: ts.Expression | undefined
  /** A compiler wrote it: an import then reads `mailer_1.send`, and is called with no `this`. */
  readonly compiled: boolean
  /** For `defmock`, the constant that holds it. */
  readonly holder?: ts.VariableDeclaration
}

/** An expression that stands for a target: a call of `mockable`, or of what `defmock` made. */
export interface Marker {
  readonly node: ts.CallExpression
  readonly definition: Definition
  readonly usage: Usage
}

export interface Markers {
  readonly definitions: Definition[]
  readonly markers: Marker[]
  readonly imports: ts.Node[]
  readonly problems: Problem[]
}

class Refusal extends Error {
  readonly problem: Problem
  constructor(node: ts.Node, kind: keyof typeof CODES, message: string) {
    super(message)
    this.problem = problemAt(node, kind, message)
  }
}

export function findMarkers(source: Source): Markers {
  const { uses, imports, problems } = findMarkerUses(source)
  const found: Markers = { definitions: [], markers: [], imports, problems }
  const attempt = (read: () => void) => {
    try {
      read()
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      problems.push(error.problem)
    }
  }
  for (const { name, node } of uses) {
    attempt(() => {
      const definition = readDefinition(source, name, node)
      found.definitions.push(definition)
      if (!definition.holder) found.markers.push(readMarker(source, definition.call, definition))
      for (const use of definition.holder ? usesOf(source, definition.holder) : []) {
        attempt(() => found.markers.push(readMarker(source, readDefmockUse(source, use, definition), definition)))
      }
    })
  }
  found.markers.sort((a, b) => a.node.pos - b.node.pos)
  problems.sort((a, b) => a.line - b.line || a.column - b.column)
  return found
}

function readDefinition(source: Source, name: MarkerName, node: ts.Expression): Definition {
  const { ts } = source
  const callee = detachedForm(ts, node)
  const call = invocationOf(ts, callee)
  if (!call || !ts.isCallExpression(call)) {
    throw new Refusal(
      node,
      'markerAsValue',
      `${name} is used as a value, so it cannot be erased. Call it where it is needed: ${name}(Mailer).`,
    )
  }
  const spread = call.arguments.find(ts.isSpreadElement)
  if (spread)
    throw new Refusal(
      spread,
      'badArguments',
      `A spread hides which argument of ${name}() is the target. Write it out: ${name}(Mailer).`,
    )
  const [target, options, extra] = call.arguments
  if (!target || extra) {
    throw new Refusal(
      extra ?? call,
      'badArguments',
      `${name}() takes a target and, optionally, options: ${name}(Mailer, { by: FakeMailer }).`,
    )
  }
  const definition = { call, target, by: options && readBy(source, name, options), compiled: callee !== node }
  return name === 'defmock' ? { ...definition, holder: readHolder(source, definition) } : definition
}

function readBy({ ts }: Source, name: MarkerName, options: ts.Expression): ts.Expression | undefined {
  const literal = inner(ts, options)
  const fix = `Write them in place: ${name}(Mailer, { by: FakeMailer }).`
  if (!ts.isObjectLiteralExpression(literal)) {
    throw new Refusal(
      options,
      'badOptions',
      `The options of ${name}() must be an object literal, or the global mock cannot be found and left out of production. ${fix}`,
    )
  }
  let by: ts.Expression | undefined
  for (const property of literal.properties) {
    const key =
      property.name && (ts.isIdentifier(property.name) || ts.isStringLiteral(property.name))
        ? property.name.text
        : undefined
    if (key !== undefined && key !== 'by') {
      throw new Refusal(
        property,
        'badOptions',
        `${name}() has no option ${JSON.stringify(key)}.${didYouMean(key, ['by'])} Its only option is \`by\`.`,
      )
    }
    if (key && ts.isPropertyAssignment(property)) by = property.initializer
    else if (ts.isShorthandPropertyAssignment(property)) by = property.name
    else
      throw new Refusal(
        property,
        'badOptions',
        `The options of ${name}() cannot be spread, computed or a method. ${fix}`,
      )
  }
  return by
}

function readHolder({ ts }: Source, { call, target, compiled }: Definition): ts.VariableDeclaration {
  const holder = outer(ts, call).parent
  const statement = ts.isVariableDeclaration(holder) && ts.isIdentifier(holder.name) ? holder.parent.parent : undefined
  const isConstant = statement && (compiled || holder.parent.flags & ts.NodeFlags.Const)
  if (!isConstant || !ts.isVariableStatement(statement)) {
    throw new Refusal(
      call,
      'defmockDeclaration',
      'defmock() must be the whole value of a constant that is not exported: const mailer = defmock(Mailer).',
    )
  }
  if (hasModifier(ts, statement, ts.SyntaxKind.ExportKeyword)) throw exportedDefmock(holder)
  if (!rootName(ts, target)) {
    throw new Refusal(
      target,
      'defmockTarget',
      'The target of defmock() is repeated at each use, so it must be a name such as Mailer or fs.promises. Put it in a constant first.',
    )
  }
  return holder as ts.VariableDeclaration
}

function exportedDefmock(node: ts.Node): Refusal {
  return new Refusal(
    node,
    'defmockDeclaration',
    'A defmock cannot be exported: production has no such declaration. Declare one in each file that needs it.',
  )
}

function readDefmockUse(source: Source, use: ts.Identifier, { target }: Definition): ts.CallExpression {
  const { ts } = source
  if (ts.isExportSpecifier(use.parent) || ts.isExportAssignment(use.parent)) throw exportedDefmock(use)
  const call = invocationOf(ts, use)
  if (!call || !ts.isCallExpression(call) || call.arguments.length > 0) {
    throw new Refusal(
      use,
      'defmockAsValue',
      `${use.text} is a defmock, and is gone in production. Call it with no arguments wherever it is used: ${use.text}().`,
    )
  }
  const root = rootName(ts, target) as ts.Identifier
  if (resolve(source, use, root.text) !== declarationOf(source, root)) {
    throw new Refusal(
      use,
      'defmockTarget',
      `${use.text}() stands for ${root.text}, but that name means something else here. Rename the inner ${root.text}.`,
    )
  }
  return call
}

function readMarker({ ts }: Source, node: ts.CallExpression, definition: Definition): Marker {
  const usage = usageOf(ts, node)
  const target = inner(ts, definition.target)
  if (
    usage.called &&
    usage.accesses.length === 0 &&
    !ts.isIdentifier(target) &&
    !(definition.compiled && isAccess(ts, target))
  ) {
    const fix = ts.isPropertyAccessExpression(target)
      ? `Mark its owner instead: mockable(${shorten(target.expression.getText())}).${target.name.text}(…).`
      : 'Mark its owner, as in mockable(Mailer).send(…), or an imported name, as in mockable(send)(…).'
    throw new Refusal(
      node,
      'unnamedFunction',
      `This marker is called directly, but its target is not a plain name: a test could not refer to it, and erasing could change \`this\`. ${fix}`,
    )
  }
  return { node, definition, usage }
}

function shorten(text: string): string {
  return text.length > 40 || text.includes('\n') ? '…' : text
}
