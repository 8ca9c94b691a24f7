/** One pass over a file that ties each name to its declaration, by the rules of scope and with no type checker. */
import type ts from 'typescript'
import { MARKER_MODULE } from '../../runtime/protocol.js'
import type { Compiler } from '../typescript.js'
import { walk } from './tree.js'

export interface Source {
  readonly ts: Compiler
  readonly file: ts.SourceFile
  /** Each identifier that is used as a value, by name, in source order. */
  readonly uses: Map<string, ts.Identifier[]>
  /** For each node that is a scope, the declarations of its values. */
  readonly scopes: Map<ts.Node, Map<string, ts.NamedDeclaration>>
  /** Each string that names the marker module. */
  readonly mentions: ts.StringLiteralLike[]
  hasJsx: boolean
}

/** The quick test that lets most files go unparsed. */
export const MENTIONS_MARKERS = /["'`]ts-mockable["'`]/

/** The quick test for a file that may name a global mock. */
export const mayHaveGlobalMock = (text: string): boolean => MENTIONS_MARKERS.test(text) && /\bby\b/.test(text)

export function indexSource(compiler: Compiler, file: ts.SourceFile): Source {
  const source: Source = { ts: compiler, file, uses: new Map(), scopes: new Map(), mentions: [], hasJsx: false }
  walk(compiler, file, (node) => {
    if (compiler.isIdentifier(node)) indexIdentifier(source, node)
    else if (compiler.isStringLiteralLike(node) && node.text === MARKER_MODULE) source.mentions.push(node)
    if (compiler.isToken(node) || isErased(compiler, node)) return false
    source.hasJsx ||= compiler.isJsxOpeningLikeElement(node) || compiler.isJsxFragment(node)
    return true
  })
  return source
}

/** The declaration that `name` means at `from`, if the file has one. */
export function resolve({ ts, scopes }: Source, from: ts.Node, name: string): ts.NamedDeclaration | undefined {
  let inDecorator = false
  for (let child = from, node = from.parent; node; child = node, node = node.parent) {
    inDecorator ||= ts.isDecorator(child)
    // A method's computed name and its decorators run outside it.
    const isOutside = ts.isFunctionLike(node) && (inDecorator || child === node.name)
    const declaration = isOutside ? undefined : scopes.get(node)?.get(name)
    if (declaration) return declaration
    if (ts.isClassLike(node)) inDecorator = false
  }
  return undefined
}

export function declarationOf(source: Source, use: ts.Identifier): ts.NamedDeclaration | undefined {
  return resolve(source, use, use.text)
}

export function usesOf(source: Source, declaration: ts.NamedDeclaration): ts.Identifier[] {
  const { name } = declaration
  if (!name || !source.ts.isIdentifier(name)) return []
  return (source.uses.get(name.text) ?? []).filter((use) => declarationOf(source, use) === declaration)
}

export function topLevel(source: Source): ts.NamedDeclaration[] {
  return [...(source.scopes.get(source.file)?.values() ?? [])]
}

export function hasModifier(compiler: Compiler, node: ts.Node, kind: ts.SyntaxKind): boolean {
  return (
    compiler.canHaveModifiers(node) &&
    (compiler.getModifiers(node)?.some((modifier) => modifier.kind === kind) ?? false)
  )
}

/** Types and ambient declarations, which leave nothing in the JavaScript. */
export function isErased(ts: Compiler, node: ts.Node): boolean {
  if (ts.isExpressionWithTypeArguments(node)) {
    return ts.isHeritageClause(node.parent) && node.parent.token === ts.SyntaxKind.ImplementsKeyword
  }
  if (ts.isTypeNode(node)) return !mayBeMetadata(ts, node)
  if (ts.isImportClause(node) || ts.isImportSpecifier(node) || ts.isExportSpecifier(node)) return node.isTypeOnly
  if (ts.isExportDeclaration(node) || ts.isImportEqualsDeclaration(node)) return node.isTypeOnly
  if (ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node) || ts.isTypeParameterDeclaration(node))
    return true
  return (ts.isFunctionDeclaration(node) && !node.body) || hasModifier(ts, node, ts.SyntaxKind.DeclareKeyword)
}

/** `emitDecoratorMetadata` turns the types of decorated members into values. */
function mayBeMetadata(ts: Compiler, type: ts.TypeNode): boolean {
  if (!ts.isTypeReferenceNode(type)) return false
  const member = ts.isParameter(type.parent) ? type.parent.parent : type.parent
  if (!ts.isClassElement(member)) return false
  const owners = [type.parent, member, ...(ts.isConstructorDeclaration(member) ? [member.parent] : [])]
  return owners.some((owner) => ts.canHaveDecorators(owner) && ts.getDecorators(owner) !== undefined)
}

function indexIdentifier(source: Source, name: ts.Identifier): void {
  const { ts, uses, scopes } = source
  const parent = name.parent as ts.NamedDeclaration
  if (isUse(ts, name)) {
    const known = uses.get(name.text)
    if (known) known.push(name)
    else uses.set(name.text, [name])
    return
  }
  const scope = parent.name === name ? scopeOf(ts, parent) : undefined
  if (!scope) return
  const declarations = scopes.get(scope) ?? new Map<string, ts.NamedDeclaration>()
  if (!declarations.has(name.text)) scopes.set(scope, declarations.set(name.text, parent))
}

export function isUse(ts: Compiler, name: ts.Identifier): boolean {
  const parent = name.parent as ts.Node & { name?: ts.Node; propertyName?: ts.Node; label?: ts.Node; right?: ts.Node }
  if (ts.isShorthandPropertyAssignment(parent)) return true
  if (ts.isExportSpecifier(parent))
    return !parent.parent.parent.moduleSpecifier && (parent.propertyName ?? parent.name) === name
  if (ts.isQualifiedName(parent)) return parent.left === name
  if (ts.isJsxOpeningLikeElement(parent)) return !/^[a-z]/.test(name.text)
  if (ts.isJsxClosingElement(parent) || ts.isJsxNamespacedName(parent)) return false
  return parent.name !== name && parent.propertyName !== name && parent.label !== name
}

function scopeOf(ts: Compiler, declaration: ts.Node): ts.Node | undefined {
  if (ts.isFunctionExpression(declaration) || ts.isClassExpression(declaration)) return declaration
  if (ts.isParameter(declaration) || ts.isEnumMember(declaration)) return declaration.parent
  if (ts.isBindingElement(declaration)) return scopeOf(ts, declaration.parent.parent)
  if (ts.isVariableDeclaration(declaration)) {
    const list = declaration.parent
    if (ts.isCatchClause(list)) return list
    if (list.flags & ts.NodeFlags.BlockScoped)
      return ts.isVariableStatement(list.parent) ? blockOf(ts, list.parent) : list.parent
    return ts.findAncestor(list, (node) => isVarScope(ts, node))
  }
  if (ts.isImportClause(declaration) || ts.isImportSpecifier(declaration) || ts.isNamespaceImport(declaration)) {
    return ts.findAncestor(declaration, ts.isSourceFile)
  }
  const isStatement =
    ts.isFunctionDeclaration(declaration) ||
    ts.isClassDeclaration(declaration) ||
    ts.isEnumDeclaration(declaration) ||
    ts.isModuleDeclaration(declaration) ||
    ts.isImportEqualsDeclaration(declaration)
  return isStatement ? blockOf(ts, declaration) : undefined
}

function blockOf(ts: Compiler, statement: ts.Node): ts.Node {
  return ts.isCaseClause(statement.parent) || ts.isDefaultClause(statement.parent)
    ? statement.parent.parent
    : statement.parent
}

function isVarScope(ts: Compiler, node: ts.Node): boolean {
  if (ts.isSourceFile(node) || ts.isModuleBlock(node)) return true
  return ts.isBlock(node) && (ts.isFunctionLike(node.parent) || ts.isClassStaticBlockDeclaration(node.parent))
}
