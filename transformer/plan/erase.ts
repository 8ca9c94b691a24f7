/** The plan for a production build. */
import type ts from 'typescript'
import { contains, inner, invocationOf, isAccess } from '../analysis/expressions.js'
import { importOf } from '../analysis/imports.js'
import type { Marker, Markers } from '../analysis/markers.js'
import { declarationOf, hasModifier, topLevel, usesOf, type Source } from '../analysis/source.js'
import { fitsNewCallee, needsParens } from './parentheses.js'
import { copy, keep, parens, type Code, type Plan } from './plan.js'
import { removeAll } from './removal.js'

export function planErased(source: Source, { definitions, markers, imports }: Markers, plan: Plan): void {
  const holders = definitions.flatMap(({ holder }) => holder ?? [])
  const used = new Set(markers.map(({ definition }) => definition.call))
  const dropped: ts.Node[] = definitions.flatMap(({ call }) => (used.has(call) ? call.arguments.slice(1) : [call]))
  const mocks = new Set(definitions.map(({ by }) => by && inner(source.ts, by)))
  const unneeded = findOnlyUsedIn(source, dropped, mocks)
  removeAll(source, plan, [...imports, ...holders, ...unneeded])
  for (const marker of markers) {
    if (!dropped.some((region) => contains(region, marker.node))) eraseMarker(source, marker, plan)
  }
}

export function targetCode({ definition }: Marker): Code {
  return definition.holder ? copy(definition.target) : keep(definition.target)
}

export function eraseMarker({ ts }: Source, marker: Marker, plan: Plan): void {
  const { node, definition, usage } = marker
  const target = definition.holder ? inner(ts, definition.target) : definition.target
  const code = targetCode(marker)
  const invocation = invocationOf(ts, node)
  if (invocation && !ts.isNewExpression(invocation) && isAccess(ts, target)) {
    plan.replace.set(node, { kind: 'detached', inner: code })
  } else {
    plan.replace.set(node, needsParens(ts, target, node) ? parens(code) : code)
  }
  // `new (mockable(Mod).Client)()` has its parentheses only for the marker's sake.
  const group = usage.end.parent
  if (ts.isParenthesizedExpression(group) && ts.isNewExpression(group.parent) && group.parent.expression === group) {
    const isPlainPath = usage.accesses.every(
      (access) => !access.questionDotToken && (access.expression === node || isAccess(ts, access.expression)),
    )
    if (isPlainPath && fitsNewCallee(ts, target)) plan.replace.set(group, keep(usage.end))
  }
}

/**
 * The imports and private declarations that nothing but global mocks needs. A declaration goes only if it is itself a
 * global mock, or if making it has no effect. `dropped` grows by what is found.
 */
function findOnlyUsedIn(source: Source, dropped: ts.Node[], mocks: Set<ts.Node | undefined>): ts.Node[] {
  const { ts } = source
  if (dropped.length === 0) return []
  const named = [...mocks].flatMap((mock) => (mock && ts.isIdentifier(mock) ? (declarationOf(source, mock) ?? []) : []))
  const candidates = new Map(
    [...topLevel(source), ...named]
      .filter((declaration) => isRemovable(source, declaration, named.includes(declaration)))
      .map((declaration) => [
        declaration,
        usesOf(source, declaration).filter((use) => !contains(declaration, use) || importOf(ts, declaration)),
      ]),
  )
  const found: ts.Node[] = []
  for (let before = -1; before < found.length;) {
    before = found.length
    for (const [declaration, uses] of candidates) {
      if (uses.length === 0 || !uses.every((use) => dropped.some((region) => contains(region, use)))) continue
      candidates.delete(declaration)
      found.push(declaration)
      if (!importOf(ts, declaration)) dropped.push(declaration)
    }
  }
  return found
}

function isRemovable(source: Source, declaration: ts.NamedDeclaration, isMock: boolean): boolean {
  const { ts, file } = source
  const statement = ts.findAncestor(declaration, ts.isStatement)
  if (!statement || hasModifier(ts, statement, ts.SyntaxKind.ExportKeyword)) return false
  if (importOf(ts, declaration)) {
    const isBesideRest =
      ts.isBindingElement(declaration) &&
      declaration.parent.elements.some((element) => 'dotDotDotToken' in element && element.dotDotDotToken)
    const name = (declaration.name as ts.Identifier).text
    const isJsxFactory = source.hasJsx && (name === 'React' || /@jsx\s+([^\s.]+)/.exec(file.text)?.[1] === name)
    return !isBesideRest && !isJsxFactory
  }
  if (ts.isFunctionDeclaration(declaration)) return true
  if (ts.isClassDeclaration(declaration)) return isMock || isPure(source, declaration)
  if (!ts.isVariableDeclaration(declaration) || !ts.isVariableStatement(statement)) return false
  const isDisposed = (declaration.parent.flags & ts.NodeFlags.Using) !== 0
  return !isDisposed && (!declaration.initializer || isMock || isPure(source, declaration.initializer))
}

/** Evaluating it runs none of the program's code. */
function isPure(source: Source, node: ts.Node): boolean {
  const { ts } = source
  if (ts.isFunctionLike(node)) return !(ts.canHaveDecorators(node) && ts.getDecorators(node))
  if (ts.isPropertyDeclaration(node) && !hasModifier(ts, node, ts.SyntaxKind.StaticKeyword))
    return !ts.getDecorators(node)
  const hasEffect =
    ts.isCallLikeExpression(node) ||
    ts.isAwaitExpression(node) ||
    ts.isBinaryExpression(node) ||
    ts.isDeleteExpression(node) ||
    ts.isPostfixUnaryExpression(node) ||
    (ts.isPrefixUnaryExpression(node) && !ts.isNumericLiteral(node.operand))
  return !hasEffect && !ts.forEachChild(node, (child) => !isPure(source, child))
}
