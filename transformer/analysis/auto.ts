/** Finds the sites of an auto-marked file: its calls, its reads of what a test can mock, what it passes on, and its JSX tags. */
import type ts from 'typescript'
import { holdsEnvironment, isMetaEnv, namesEnvironment } from './environment.js'
import type { Exports } from './exports.js'
import {
  accessOn,
  calleeOf,
  inner,
  invocationOf,
  isAccess,
  isInvocation,
  isWrittenTo,
  keyOf,
  outer,
  rootName,
  splitChain,
  type Access,
  type Invocation,
} from './expressions.js'
import { destructuredImport, importByExpression, importNamedBy, importOf, type Import } from './imports.js'
import type { Markers } from './markers.js'
import { declarationOf, isErased, isUse, type Source } from './source.js'
import { definedLength, isCommonJsExport, isMacro, isSpecialGlobal, isTestTool, syntaxOf } from './syntax.js'
import { walk } from './tree.js'
import { usageOf } from './usage.js'

/** Where the value of a name comes from, if a test can mock it there. */
export type Origin = { kind: 'import'; binding: Import } | { kind: 'own'; name: string } | { kind: 'global' }

const ENVIRONMENT: Origin = { kind: 'own', name: 'env' }

export type JsxElement = ts.JsxElement | ts.JsxSelfClosingElement

export type Found =
  | { kind: 'read'; node: ts.Identifier | Access; origin: Origin }
  /** `origin` is that of the name at the start of the callee. */
  | { kind: 'call'; node: Invocation; origin: Origin | undefined }
  /** A module whose member is read with no name between: `(await import('x')).f`. */
  | { kind: 'load'; node: ts.Expression; binding: Import }
  | { kind: 'tag'; node: JsxElement; origin: Origin | undefined }
  | { kind: 'pass'; node: ts.Expression; to: Invocation | JsxElement | 'element' | 'subclass' }

export interface Knowledge {
  readonly markers: Markers
  readonly exports: Exports
  /** The ends of the chains that a marker already covers. */
  readonly marked: Set<ts.Node>
  readonly defines: readonly string[]
  /** Absent when there is no type checker. The compiler then keeps every enum that another file may use. */
  readonly isConstEnum: ((access: Access) => boolean) | undefined
  /** Tells the imports that a framework's compiler added. No test mocks them, but they may be given a function. */
  readonly isHelper: ((binding: Import) => boolean) | undefined
}

/** Each site comes after those inside it. */
export function findAutoSites(source: Source, knowledge: Knowledge): Found[] {
  const { ts } = source
  const { markers, marked, defines } = knowledge
  const found: Found[] = []
  const skipped = new Set<ts.Node>(markers.imports)
  for (const { call, target } of markers.definitions)
    for (const part of [call.expression, ...call.arguments])
      if (part !== target || rootName(ts, target)) skipped.add(part)
  const markerCalls = new Set<ts.Node>([
    ...markers.definitions.map(({ call }) => call),
    ...markers.markers.map(({ node }) => node),
  ])
  const originOf = originFinder(source, knowledge)
  const originAt = (expression: ts.Expression) => {
    const { start } = splitChain(ts, expression)
    return ts.isIdentifier(start) ? originOf(start) : undefined
  }
  const pathOf = (end: ts.Expression) => {
    const { start, accesses } = splitChain(ts, end)
    return [
      ...(ts.isMetaProperty(start) ? ['import', 'meta'] : [start.getText()]),
      ...accesses.map((access) => keyOf(ts, access)),
    ]
  }
  const pass = (value: ts.Expression, to: (Found & { kind: 'pass' })['to']) => {
    for (const node of passedValues(source, value))
      if (!marked.has(inner(ts, node))) found.push({ kind: 'pass', node, to })
  }

  function visitCall(node: Invocation): boolean {
    const syntax = markerCalls.has(node) ? 'callee' : syntaxOf(source, node)
    const callee = inner(ts, calleeOf(ts, node))
    if (syntax === 'callee' && rootName(ts, callee)) skipped.add(calleeOf(ts, node))
    if (syntax) return syntax === 'callee'
    const root = knowledge.isHelper && rootName(ts, callee)
    const binding = root && importNamedBy(source, root)
    if (binding && knowledge.isHelper?.(binding)) {
      if (!ts.isTaggedTemplateExpression(node)) for (const arg of node.arguments ?? []) pass(arg, 'element')
      return true
    }
    const origin = originAt(callee)
    const path = origin?.kind === 'global' && defines.length > 0 ? pathOf(callee) : undefined
    const isDefined = path !== undefined && definedLength(defines, path) === path.length
    if (!isDefined && !marked.has(callee) && callee.kind !== ts.SyntaxKind.SuperKeyword)
      found.push({ kind: 'call', node, origin })
    if (!ts.isTaggedTemplateExpression(node)) for (const arg of node.arguments ?? []) pass(arg, node)
    return true
  }

  function visitElement(node: JsxElement): boolean {
    const { tagName, attributes } = ts.isJsxElement(node) ? node.openingElement : node
    const isComponent = !ts.isJsxNamespacedName(tagName) && !(ts.isIdentifier(tagName) && /^[a-z]|-/.test(tagName.text))
    const root = isComponent ? rootName(ts, tagName) : undefined
    const binding = root && importOf(ts, declarationOf(source, root))
    if (binding && isMacro(source, binding)) return false
    skipped.add(tagName)
    if (isComponent) found.push({ kind: 'tag', node, origin: root && originOf(root) })
    for (const attribute of attributes.properties) {
      const value = ts.isJsxAttribute(attribute) && attribute.initializer
      if (!value || !ts.isJsxExpression(value) || !value.expression) continue
      // Solid and Vue assign to these.
      if (/^(ref$|v-|v[A-Z]|\w+:)/.test(attribute.name.getText())) skipped.add(value)
      else if (rootName(ts, value.expression) || isAccess(ts, value.expression))
        pass(value.expression, isComponent ? node : 'element')
    }
    return true
  }

  function visitName(node: ts.Identifier): void {
    const origin = isUse(ts, node) && isRead(source, node) ? originOf(node) : undefined
    if (!origin) return
    const { end, accesses } = usageOf(ts, node)
    if (marked.has(end) || namesEnvironment(source, end) || accesses.some((access) => knowledge.isConstEnum?.(access)))
      return
    if (origin.kind === 'global') {
      if (
        ts.isTypeOfExpression(outer(ts, node).parent) ||
        (defines.length > 0 && definedLength(defines, pathOf(end)) > 0)
      )
        return
    }
    found.push({ kind: 'read', node, origin })
  }

  /** The words `import.meta.env` stay together, for the tools that replace them. */
  function visitMetaEnv(node: Access): void {
    const { end } = usageOf(ts, node)
    if (isWrittenTo(ts, node) || marked.has(end) || namesEnvironment(source, end)) return
    if (definedLength(defines, pathOf(end)) === 0) found.push({ kind: 'read', node, origin: ENVIRONMENT })
  }

  walk(ts, source.file, (node) => {
    if (skipped.has(node)) return false
    if (ts.isIdentifier(node)) visitName(node)
    else if (isMetaEnv(source, node)) visitMetaEnv(node)
    if (ts.isToken(node) || isErased(ts, node) || isLeftAlone(source, node)) return false
    const isLoad = (ts.isAwaitExpression(node) || ts.isCallExpression(node)) && accessOn(ts, node)
    const binding = isLoad && importByExpression(ts, node)
    if (binding) found.push({ kind: 'load', node, binding })
    if (isInvocation(ts, node)) return visitCall(node)
    if (ts.isJsxElement(node) || ts.isJsxSelfClosingElement(node)) return visitElement(node)
    if (ts.isExpressionWithTypeArguments(node) && ts.isHeritageClause(node.parent) && rootName(ts, node.expression)) {
      pass(node.expression, 'subclass')
    }
    return true
  })
  return found.reverse()
}

/** A decorator's grammar allows little, an enum's members must stay constants, and `with` gives a plain call a `this`. */
function isLeftAlone({ ts }: Source, node: ts.Node): boolean {
  return (
    ts.isDecorator(node) ||
    ts.isEnumDeclaration(node) ||
    ts.isWithStatement(node) ||
    ts.isImportDeclaration(node) ||
    ts.isImportEqualsDeclaration(node) ||
    ts.isExportDeclaration(node) ||
    ts.isJsxClosingElement(node) ||
    (ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node))
  )
}

/** The name is used for its value, and not just to call, assign or export it. */
function isRead(source: Source, name: ts.Identifier): boolean {
  const { ts } = source
  const isProto = ts.isShorthandPropertyAssignment(name.parent) && name.text === '__proto__'
  return !(
    isProto ||
    invocationOf(ts, name) ||
    isWrittenTo(ts, name) ||
    ts.isExportAssignment(outer(ts, name).parent) ||
    isCommonJsExport(source, name)
  )
}

function originFinder(source: Source, { exports, isHelper }: Knowledge): (name: ts.Identifier) => Origin | undefined {
  const { ts, file } = source
  const known = new Map<ts.Node, Origin | undefined>()
  // The compiler inlines an ambient const enum of the same file even when it sees no other.
  const ambient = new Set(
    file.statements.flatMap((statement) => (ts.isEnumDeclaration(statement) ? [statement.name.text] : [])),
  )
  function find(declaration: ts.NamedDeclaration): Origin | undefined {
    const binding = importOf(ts, declaration) ?? destructuredImport(source, declaration)
    if (binding)
      return isTestTool(binding) || isMacro(source, binding) || isHelper?.(binding)
        ? undefined
        : { kind: 'import', binding: { ...binding, declaration } }
    const [name] = exports.names.get(declaration) ?? []
    if (name !== undefined) return { kind: 'own', name }
    return holdsEnvironment(source, declaration) ? ENVIRONMENT : undefined
  }
  return (name) => {
    const declaration = declarationOf(source, name)
    if (!declaration) return isSpecialGlobal(name.text) || ambient.has(name.text) ? undefined : { kind: 'global' }
    if (!known.has(declaration)) known.set(declaration, find(declaration))
    return known.get(declaration)
  }
}

/** The operators whose result is one of their operands. */
const CHOOSES = new Set(['||', '&&', '??', ',', '=', '??=', '||=', '&&='])

/** The parts of an argument that may be a function which was made elsewhere. */
function passedValues(source: Source, argument: ts.Expression): ts.Expression[] {
  const { ts } = source
  const node = inner(ts, argument)
  if (ts.isArrayLiteralExpression(node)) return node.elements.flatMap((element) => passedValues(source, element))
  if (ts.isObjectLiteralExpression(node)) {
    return node.properties.flatMap((property) => {
      if (ts.isPropertyAssignment(property)) return passedValues(source, property.initializer)
      return ts.isShorthandPropertyAssignment(property) && property.name.text !== '__proto__' ? [property.name] : []
    })
  }
  if (ts.isIdentifier(node)) return node.text === 'undefined' ? [] : [argument]
  const mayBeFunction =
    isAccess(ts, node) ||
    ts.isCallExpression(node) ||
    ts.isConditionalExpression(node) ||
    ts.isAwaitExpression(node) ||
    (ts.isBinaryExpression(node) && CHOOSES.has(ts.tokenToString(node.operatorToken.kind) ?? ''))
  return mayBeFunction ? [argument] : []
}
